// Runs to draw, for the tests, the benchmark and the picture in the README.
import { createSink, type Profile, type Scenario, type SourcePort } from "../../src/index.ts";
import { runSource } from "../../src/source/source.ts";

/** It locks only above the lowest drive, so training takes several rounds. */
export const WEAK_CHANNEL: Scenario = {
  version: 1,
  name: "weak-channel",
  channel: [{ clockRecovery: { swing: 1 }, equalization: { swing: 1, preEmphasis: 1 } }],
};

/** The built-in source with two mistakes: it cuts its waits in training short, and VDD's off time too. */
export function hastySource(port: SourcePort): boolean {
  const wait = (us: number): void => port.wait(us === 400 ? 150 : Math.min(us, 300_000));
  return runSource(
    new Proxy(port, { get: (_, name: keyof SourcePort) => (name === "wait" ? wait : port[name].bind(port)) }),
  );
}

export function writeTrace(
  trace: string,
  source: (port: SourcePort) => unknown,
  scenario?: string | Scenario,
  panel: string | Profile = "B133HAN04.0",
): string {
  const sink = createSink(panel, { trace, scenario });
  source(sink);
  sink.close();
  return trace;
}
