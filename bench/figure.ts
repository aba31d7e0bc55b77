import { spawnSync } from "node:child_process";

import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

/** One measurement beside its baseline, both from the same run. */
export interface Figure {
  work: string;
  measured: string;
  baseline: string;
  result: string;
  target: string;
  met: boolean;
}

// Benchmarks measure the code that users get, not the source under a loader.
const dist = resolve(process.env.EDP_SINK_DIST ?? "dist");

export const builtCli = resolve(dist, "src/cli/main.js");

export const builtUrl = (path: string): string => pathToFileURL(resolve(dist, path)).href;

export function builtModule<Module>(path: string): Promise<Module> {
  return import(builtUrl(path));
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}

/** Takes turns, so that a busy spell on the machine falls on both sides. Gives each side's median. */
export async function inTurns(
  rounds: number,
  ours: () => number | Promise<number>,
  baseline: () => number | Promise<number>,
): Promise<[ours: number, baseline: number]> {
  const [own, other]: [number[], number[]] = [[], []];
  for (let i = 0; i < rounds; i++) {
    own.push(await ours());
    other.push(await baseline());
  }
  return [median(own), median(other)];
}

export function ratioAtMost(most: number, ours: number, baseline: number): Pick<Figure, "result" | "target" | "met"> {
  return {
    result: `${(ours / baseline).toFixed(2)} times`,
    target: `at most ${most} times`,
    met: ours / baseline <= most,
  };
}

/** For Node's `--import`: the process writes its peak memory, in KB, to file descriptor 3 as it ends. */
export const REPORT_PEAK = `data:text/javascript,import{writeSync}from"node:fs";process.on("exit",()=>writeSync(3,String(process.resourceUsage().maxRSS)))`;

/** Runs Node with these arguments. */
export function timed(args: string[]): { seconds: number; peakMb: number } {
  const startMs = performance.now();
  const run = spawnSync(process.execPath, ["--import", REPORT_PEAK, ...args], {
    stdio: ["ignore", "ignore", "pipe", "pipe"],
  });
  if (run.status !== 0) throw new Error(`${args.join(" ")} ended with ${run.status}: ${run.stderr}`);
  return { seconds: (performance.now() - startMs) / 1000, peakMb: (Number(run.output[3]) * 1024) / 1e6 };
}

export function secondsOf(work: () => void): number {
  const startMs = performance.now();
  work();
  return (performance.now() - startMs) / 1000;
}
