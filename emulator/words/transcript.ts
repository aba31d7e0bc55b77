import type { Finding, SinkEvent } from "../events.ts";
import { printable } from "../text.ts";
import { AttemptRuns } from "./attempt-runs.ts";
import { traceLister, traceTime } from "./event-lines.ts";
import { findingLines, type Locate, trainingLines } from "./outcome-lines.ts";

/** A run as `decode` prints its trace, less the line that names the file. */
export function transcriptOf(events: readonly SinkEvent[], findings: Finding[]): string {
  const list = traceLister();
  const training = new AttemptRuns();
  let text = "";
  for (const event of events) {
    const { number } = training;
    training.observe(event);
    if (training.number !== number) text += `Training attempt ${training.number}\n`;
    text += list(event);
  }
  training.observe({ type: "end", timeUs: 0 });
  const locate: Locate = ({ timeUs = 0 }) => `from ${traceTime(timeUs)}`;
  const lines = [...trainingLines(training, locate), ...findingLines({ findings, unchecked: [] }, locate)];
  return text + lines.map((line) => `${printable(line)}\n`).join("");
}
