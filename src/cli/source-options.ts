// What `test` and `explore` share: the flags about a source, and running it until the user interrupts.
import { InvalidArgumentError, Option } from "commander";
import { shellLine } from "../testing/suite/results/shell-words.ts";
import { DEFAULT_TIMEOUT_MS, MAX_TIMEOUT_MS } from "../testing/suite/run/run-trial.ts";
import { collectList, wholeNumber } from "./options.ts";
import { interruption } from "./signals.ts";

export interface SourceOptions {
  panel: string;
  without?: string[];
  waive?: string[];
  clock?: "virtual" | "real";
  timeout: number;
  jobs?: number;
}

const DEFAULT_TIMEOUT_S = DEFAULT_TIMEOUT_MS / 1000;
const MAX_JOBS = 256;

function parseSeconds(text: string): number {
  const seconds = /^[\d.]+$/.test(text) ? Number(text) : 0;
  if (seconds > 0 && seconds * 1000 <= MAX_TIMEOUT_MS) return seconds;
  throw new InvalidArgumentError(`Expected a number of seconds above 0, and at most ${MAX_TIMEOUT_MS / 1000}.`);
}

export const withoutOption = (): Option =>
  new Option("--without <list>", "what the source does not do: power, hpd, video").argParser(collectList);

export const timeoutOption = (): Option =>
  new Option("--timeout <seconds>", "end a source that takes longer for one run")
    .argParser(parseSeconds)
    .default(DEFAULT_TIMEOUT_S);

export const jobsOption = (): Option =>
  new Option("--jobs <n>", "how many sources run at once (default: enough for every core)").argParser(
    wholeNumber(1, MAX_JOBS),
  );

/** The command that runs one case or scenario again. `selection` is the flag that names it. */
export function repeatCommand(options: SourceOptions, selection: string[], command: string[]): string {
  const { panel, without = [], waive = [], clock = "virtual", timeout } = options;
  return shellLine([
    ...["edp-sink", "test", "--panel", panel, ...selection],
    ...(without.length > 0 ? ["--without", without.join(",")] : []),
    ...waive.flatMap((rule) => ["--waive", rule]),
    ...(clock === "virtual" ? [] : ["--clock", clock]),
    ...(timeout === DEFAULT_TIMEOUT_S ? [] : ["--timeout", String(timeout)]),
    ...["--", ...command],
  ]);
}

/** `work` ends its sources and rejects when the signal fires. The process then ends, and this gives nothing. */
export async function untilInterrupted<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result | undefined> {
  const interrupted = new AbortController();
  void interruption().then((signal) => interrupted.abort(signal));
  try {
    return await work(interrupted.signal);
  } catch (error) {
    if (!interrupted.signal.aborted) throw error;
    // A shell stops its own loop only if the signal ends this process.
    process.kill(process.pid, interrupted.signal.reason);
    return undefined;
  }
}
