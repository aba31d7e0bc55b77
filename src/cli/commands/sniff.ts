import type { Command } from "commander";
import type { EventListener } from "../../../emulator/events.ts";
import { plural } from "../../../emulator/text.ts";
import { Narrator } from "../../../emulator/words/narrator.ts";
import { openTrace } from "../../files/trace/writer.ts";
import { printLines, tell, warnOfTrace } from "../print.ts";
import { interruption } from "../signals.ts";

/** The narrator holds a line back in case it repeats, but no longer than this. */
const SHOW_EVERY_MS = 250;

async function sniff({
  serial,
  trace: path,
  verbose,
}: {
  serial: string;
  trace: string;
  verbose?: boolean;
}): Promise<void> {
  const { Sniffer } = await import("../../connect/bridge/sniffer.ts");
  const { runOnPort } = await import("../../connect/bridge/serial-line.ts");
  const narrator = new Narrator((line) => printLines([line]), verbose);
  const onNotice = (text: string): void => tell(`link: ${text}`);
  let trace: EventListener | undefined;
  let requests = 0;
  const sniffer = new Sniffer({
    portName: serial,
    onNotice,
    onReady: () => tell(`ready: listening on ${serial}`),
    onEvent(event) {
      // The trace is opened last, so that a run that cannot start leaves an older one alone.
      trace ??= openTrace(path, warnOfTrace);
      trace(event);
      narrator.observe(event);
      if (event.type === "aux") requests++;
    },
  });
  void interruption().then(() => sniffer.catchUpAndEnd());
  const timer = setInterval(() => narrator.flush(), SHOW_EVERY_MS);
  try {
    await runOnPort(serial, sniffer, onNotice);
  } finally {
    clearInterval(timer);
    sniffer.end();
  }
  if (trace)
    tell(
      `wrote ${path}: ${plural(requests, "request")}${requests === 0 ? ". Check that AUX+ goes to A, and AUX- to B" : ""}`,
    );
}

export function register(program: Command): void {
  program
    .command("sniff")
    .description("have the board listen between a real source and a real panel, and write a trace")
    .requiredOption("--serial <path>", "its serial port, such as /dev/ttyUSB0")
    .requiredOption("--trace <file>", "where to write it, for decode, report and import")
    .option("--verbose", "print every event, and every register of each transaction")
    .action(sniff);
}
