// Transactions as the Manchester waveform that carries them, at 1 Mb/s.
import { wireTimeUs } from "../../../emulator/aux-channel.ts";
import type { AuxEvent, SinkEvent } from "../../../emulator/events.ts";

export const HALF_BIT_US = 0.5;
/** Where the stream leaves no room for the wire, this much silence comes before a message. */
const TURNAROUND_US = 20;

/** A request or a reply on the wire. */
export interface Message {
  from: "source" | "panel";
  startUs: number;
  bytes: Uint8Array;
  /** It starts later than the stream says, since the wire was still busy. */
  isDelayed: boolean;
}

/** On the real clock and in a log a transaction takes no time, so messages that would overlap follow one another. */
export function messagesOf(events: readonly SinkEvent[]): Message[] {
  const messages: Message[] = [];
  let freeUs = Number.NEGATIVE_INFINITY;
  const send = (from: Message["from"], wantedUs: number, bytes: Uint8Array): void => {
    const isDelayed = wantedUs < freeUs;
    const startUs = isDelayed ? freeUs + TURNAROUND_US : wantedUs;
    messages.push({ from, startUs, bytes, isDelayed });
    freeUs = startUs + wireTimeUs(bytes.length);
  };
  for (const { timeUs, startUs, endUs, request, reply } of events.filter(
    (event): event is AuxEvent => event.type === "aux",
  )) {
    // A board measures where a request ends, but not how long its preamble was.
    send("source", startUs < timeUs ? Math.max(timeUs - wireTimeUs(request.length), 0) : startUs, request);
    if (reply) send("panel", endUs - wireTimeUs(reply.length), reply);
  }
  return messages;
}
