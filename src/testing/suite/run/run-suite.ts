// Runs cases side by side. Each has a panel and a process of its own, so their order changes nothing.
import { setMaxListeners } from "node:events";
import { join } from "node:path";
import type { SuiteCase } from "../cases/suite-case.ts";
import type { Source, Trial, TrialOptions } from "../verdict/trial.ts";
import { missingDutyReason, runTrial } from "./run-trial.ts";
import { type RunResult, skipped } from "./trial-record.ts";

export type CaseResult = Pick<SuiteCase, "id" | "title" | "modelledOn"> & RunResult;

/** Another way to run a trial than on a panel in this process. It gets one trial at a time. */
export interface TrialRunner {
  /** It must reject soon after `options.signal` fires. Any other rejection ends the whole run. */
  run(trial: Trial, options: TrialOptions): Promise<RunResult>;
  close(): Promise<void>;
}

export interface RunOptions extends Omit<TrialOptions, "traceFile"> {
  readonly jobs: number;
  readonly runner?: TrialRunner;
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
  const { runner, traceFolder, prepare, onResult } = options;
  const jobs = runner ? 1 : options.jobs;
  const stop = new AbortController();
  const { signal } = stop;
  setMaxListeners(jobs, signal);
  options.signal?.addEventListener("abort", () => stop.abort(options.signal?.reason));
  const results: CaseResult[] = [];
  const trials = cases.map((suiteCase, index) => ({ ...suiteCase, index, trial: prepare(suiteCase) }));
  // Cases that start nothing come last, so that a command that cannot be started is the first thing said.
  const isIdle = ({ trial }: { trial: Trial }): number => (missingDutyReason(trial, options.without ?? []) ? 1 : 0);
  const queue = trials.toSorted((a, b) => isIdle(a) - isIdle(b)).values();
  let done = 0;

  function runOne(trial: Trial, trialOptions: TrialOptions): RunResult | Promise<RunResult> {
    if (!runner) return runTrial(source, trial, trialOptions);
    signal.throwIfAborted();
    const reason = missingDutyReason(trial, options.without ?? []);
    return reason ? skipped(reason) : runner.run(trial, trialOptions);
  }

  async function work(): Promise<void> {
    for (const { id, title, modelledOn, index, trial } of queue) {
      const traceFile = traceFolder === undefined ? undefined : traceFileOf(traceFolder, id);
      const result = await runOne(trial, { ...options, traceFile, signal });
      // Events are only ever shown beside a finding.
      results[index] = { id, title, modelledOn, ...result, ...(result.findings.length === 0 && { events: [] }) };
      onResult?.(results[index], ++done);
    }
  }

  await Promise.all(Array.from({ length: jobs }, () => work().catch((error) => stop.abort(error))));
  signal.throwIfAborted();
  return results;
}
