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

export function builtModule<Module>(path: string): Promise<Module> {
  return import(pathToFileURL(resolve(dist, path)).href);
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}
