import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { builtCli, type Figure, inTurns, ratioAtMost, secondsOf } from "./figure.ts";

const SOURCES = "examples/hdl/aux_master.v examples/hdl/source.v bench/hdl.v";
const SIMULATED_MS = { verilator: 200, icarus: 10 };

export async function measure(): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), "edp-bench-"));
  const socket = join(folder, "panel.sock");

  async function simulate(build: string): Promise<number> {
    const server = spawn(process.execPath, [builtCli, "serve", "--powered", "--socket", socket]);
    await once(server.stderr, "data");
    try {
      return secondsOf(() => execFileSync(join(build, "bench"), { env: { ...process.env, EDP_SINK_SOCKET: socket } }));
    } finally {
      server.kill();
      await once(server, "exit");
    }
  }

  try {
    const figures: Figure[] = [];
    for (const [simulator, ms] of Object.entries(SIMULATED_MS)) {
      const [panel, stub] = ["PANEL", "STUB"].map((kind) => {
        const build = join(folder, simulator + kind);
        const flags = `FLAGS=-D${kind} -DMILLISECONDS=${ms}`;
        const sources = SOURCES.replace(/\S+/g, (file) => join(process.cwd(), file));
        execFileSync("make", [
          "-sf",
          "clients/hdl/Makefile",
          `SIM=${simulator}`,
          `SOURCES=${sources}`,
          `BUILD=${build}`,
          flags,
        ]);
        return () => simulate(build);
      }) as [() => Promise<number>, () => Promise<number>];
      const [ours, baseline] = await inTurns(3, panel, stub);
      figures.push({
        work: `${ms} ms of the example design in ${simulator}, with the panel`,
        measured: `${ours.toFixed(2)} s`,
        baseline: `${baseline.toFixed(2)} s with an idle stub`,
        ...ratioAtMost(1.25, ours, baseline),
      });
    }
    return figures;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
