// Runs cases side by side. Each has a panel and a process of its own, so their order changes nothing.
import { setMaxListeners } from "node:events";
import { join } from "node:path";
import { runTrial } from "./run-trial.ts";
import type { SuiteCase } from "./suite-case.ts";
import type { Source, Trial, TrialOptions, TrialResult } from "./trial.ts";

export type CaseResult = Pick<SuiteCase, "id" | "title" | "modelledOn"> & TrialResult;

export interface RunOptions extends Omit<TrialOptions, "traceFile"> {
  readonly jobs: number;
  readonly traceFolder?: string;
  prepare(suiteCase: SuiteCase): Trial;
  onResult?(result: CaseResult, done: number): void;
}

/** A user's scenario may have any name. */
export function traceFileOf(folder: string, id: string): string {
  return join(folder, `${id.replace(/[^\w-]+/g, "_")}.jsonl`);
}

/** The results are in the order of the cases. The first error ends every source before it is thrown. */
export async function runSuite(
  source: Source,
  cases: readonly SuiteCase[],
  options: RunOptions,
): Promise<CaseResult[]> {
  const { jobs, traceFolder, prepare, onResult } = options;
  const stop = new AbortController();
  const { signal } = stop;
  setMaxListeners(jobs, signal);
  options.signal?.addEventListener("abort", () => stop.abort(options.signal?.reason));
  const results: CaseResult[] = [];
  const queue = cases.entries();
  let done = 0;

  async function work(): Promise<void> {
    for (const [index, suiteCase] of queue) {
      const { id, title, modelledOn } = suiteCase;
      const traceFile = traceFolder === undefined ? undefined : traceFileOf(traceFolder, id);
      const result = await runTrial(source, prepare(suiteCase), { ...options, traceFile, signal });
      results[index] = { id, title, modelledOn, ...result };
      onResult?.(results[index], ++done);
    }
  }

  await Promise.all(Array.from({ length: jobs }, () => work().catch((error) => stop.abort(error))));
  signal.throwIfAborted();
  return results;
}
