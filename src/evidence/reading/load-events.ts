import { InputError } from "../../../emulator/errors.ts";
import { type Input, openInput } from "../../files/input.ts";
import { decodeText } from "../../files/text-encoding.ts";
import { isTrace } from "../../files/trace/format.ts";
import { readTrace } from "../../files/trace/reader.ts";
import { type LoggedEvent, logEvents } from "../logs/log-events.ts";
import type { FoundEdid } from "../seen/edid-dump.ts";
import { channelTitle, chooseChannel, distinctEdids } from "./choose.ts";
import { gather } from "./gather.ts";

export interface LoadOptions {
  /** Picks one of a log's AUX channels, as `--channel` does. */
  channel?: string;
}

/** A trace, a kernel log or a dump, as one stream of events. */
export interface Recording {
  name: string;
  /** A dump shows registers or an EDID, and no exchange. */
  kind: "trace" | "log" | "dump";
  /** The AUX channel, where the file names it. */
  channel: string | undefined;
  /** False where the events' times are made up, as the file has none that can be used. */
  hasTimes: boolean;
  /** The EDIDs that a dump or a log shows. */
  edids: FoundEdid[];
  /**
   * Passes on each event, and returns the notes that the user should see, such as that a trace is cut off. Call it
   * once. `pace` is awaited now and then, so that a slow reader of the output can hold the stream back.
   */
  read(onEvent: (event: LoggedEvent) => void, pace?: () => Promise<void>): Promise<string[]>;
}

const TRACE_EVENT = /^\{"type":"[a-z-]+",.*"timeUs":\d/m;
const EVENTS_BETWEEN_PAUSES = 256;

function traceRecording(input: Input, { channel }: LoadOptions): Recording {
  const { name } = input;
  if (channel !== undefined) {
    input.close();
    throw new InputError(`${name}: a trace has one AUX channel, so leave out --channel`);
  }
  const read: Recording["read"] = async (onEvent, pace) => {
    async function* paced(): AsyncGenerator<Buffer> {
      for await (const chunk of input.chunks) {
        yield chunk;
        await pace?.();
      }
    }
    return readTrace({ ...input, chunks: paced() }, onEvent).finally(input.close);
  };
  return { name, kind: "trace", channel: undefined, hasTimes: true, edids: [], read };
}

export async function readRecording(input: Input, options: LoadOptions = {}): Promise<Recording> {
  const head = decodeText(input.head);
  if (input.head.length === 0) {
    input.close();
    throw new InputError(
      `${input.name}: empty. A trace is empty if its run never began, and so is the EDID of a connector without a display.`,
    );
  }
  if (isTrace(head)) return traceRecording(input, options);
  if (TRACE_EVENT.test(head)) {
    input.close();
    throw new InputError(`${input.name}: this trace lacks its first line, which holds the panel; cut it with \`head\``);
  }
  const capture = await gather(input);
  const { item: channel, note } = chooseChannel(capture, options.channel) ?? {};
  const isLog = channel !== undefined && channel.accesses.length > 0;
  return {
    name: input.name,
    kind: isLog ? "log" : "dump",
    channel: channel?.name === undefined ? undefined : channelTitle(channel, capture.channels),
    hasTimes: isLog && channel.exactTimes,
    edids: distinctEdids(capture.edids),
    async read(onEvent, pace) {
      let count = 0;
      for (const event of channel ? logEvents(channel) : []) {
        onEvent(event);
        if (++count % EVENTS_BETWEEN_PAUSES === 0) await pace?.();
      }
      return [...(note ? [note] : []), ...capture.warnings];
    },
  };
}

/** Opens a path, or standard input for "-", and tells its kind from its content. */
export async function loadEvents(path: string, options: LoadOptions = {}): Promise<Recording> {
  return readRecording(await openInput(path), options);
}
