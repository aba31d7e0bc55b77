import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { builtCli, type Figure, median } from "./figure.ts";

const TARGET_SECONDS = 5;
const RUNS = 5;
const DRIVER = "examples/c-driver";
const CLIENT = "clients/c";

function secondsOf(work: () => void): number {
  const startMs = performance.now();
  work();
  return (performance.now() - startMs) / 1000;
}

export async function measure(): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), "edp-bench-"));
  try {
    const driver = join(folder, "driver");
    const json = join(folder, "results.json");
    const sources = readdirSync(DRIVER).flatMap((file) => (file.endsWith(".c") ? join(DRIVER, file) : []));
    execFileSync("cc", ["-O2", "-I", CLIENT, ...sources, join(CLIENT, "edp_sink.c"), "-o", driver]);
    // A case that fails makes this throw.
    const runSuite = (): unknown =>
      execFileSync(process.execPath, [builtCli, "test", "--json", json, "--", driver], { stdio: "pipe" });
    const seconds = median(Array.from({ length: RUNS }, () => secondsOf(runSuite)));

    const count: number = JSON.parse(readFileSync(json, "utf8")).cases.length;
    const startSeconds = secondsOf(() => {
      spawnSync(process.execPath, ["-e", ""]);
      for (let i = 0; i < count; i++) spawnSync(driver, { env: {} });
    });
    return [
      {
        work: `\`test\`: ${count} cases against the example C driver, median of ${RUNS} runs`,
        measured: `${seconds.toFixed(2)} s`,
        baseline: `${startSeconds.toFixed(2)} s to start Node, and the driver ${count} times with no panel`,
        result: `${((seconds * 1000) / count).toFixed(0)} ms a case`,
        target: `under ${TARGET_SECONDS} s`,
        met: seconds < TARGET_SECONDS,
      },
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
