import { type ChildProcessWithoutNullStreams as Child, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { builtCli, type Figure, inTurns, REPORT_PEAK, ratioAtMost } from "./figure.ts";

const LINE = "aux 9000000f\n";
const ROUND_TRIPS = 10_000;
const SERVE = [builtCli, "serve", "--panel", "B133HAN04.0", "--powered"];
const ECHO = `require("node:net").createServer((s)=>s.on("data",(d)=>s.write(d))).listen(process.argv[1],()=>console.error("ready"))`;

async function started(args: string[]): Promise<Child> {
  const child = spawn(process.execPath, args);
  await once(child.stderr, "data");
  return child;
}

function roundTripUs(path: string): Promise<number> {
  return new Promise((resolve) => {
    const startMs = performance.now();
    let left = ROUND_TRIPS;
    const socket = connect(path).on("data", () => {
      if (--left > 0) return void socket.write(LINE);
      resolve(((performance.now() - startMs) * 1000) / ROUND_TRIPS);
      socket.end();
    });
    socket.write(LINE);
  });
}

async function roundTrip(folder: string): Promise<Figure> {
  const [panel, echo] = [join(folder, "panel"), join(folder, "echo")];
  const servers = [await started([...SERVE, "--socket", panel]), await started(["-e", ECHO, echo])];
  const [ours, baseline] = await inTurns(
    21,
    () => roundTripUs(panel),
    () => roundTripUs(echo),
  );
  for (const server of servers) server.kill();
  return {
    work: "A round trip on the Unix socket",
    measured: `${ours.toFixed(1)} µs`,
    baseline: `${baseline.toFixed(1)} µs for a Node echo server`,
    ...ratioAtMost(1.25, ours, baseline),
  };
}

async function startUp(): Promise<Figure> {
  const timeMs = async (args: string[], until: (child: Child) => Promise<unknown>): Promise<number> => {
    const startMs = performance.now();
    const child = spawn(process.execPath, args);
    const closed = once(child, "close");
    await until(child);
    const tookMs = performance.now() - startMs;
    await closed;
    return tookMs;
  };
  const [ours, baseline] = await inTurns(
    21,
    () => timeMs([...SERVE, "--stdio"], (child) => child.stdin.end(LINE) && once(child.stdout, "data")),
    () => timeMs(["-e", "0"], (child) => once(child, "exit")),
  );
  return {
    work: "`serve` from start to first reply",
    measured: `${ours.toFixed(0)} ms`,
    baseline: `${baseline.toFixed(0)} ms for \`node -e 0\``,
    ...ratioAtMost(4, ours, baseline),
  };
}

async function peakMb(thousands: number, trace: string): Promise<number> {
  const child = spawn(process.execPath, ["--import", REPORT_PEAK, ...SERVE, "--stdio", "--trace", trace], {
    stdio: ["pipe", "ignore", "ignore", "pipe"],
  });
  Readable.from(Array(thousands).fill(LINE.repeat(1000))).pipe(child.stdio[0] as NodeJS.WritableStream);
  return Number(await text(child.stdio[3] as Readable)) / 1024;
}

async function memory(folder: string): Promise<Figure> {
  const baseline = await peakMb(1000, join(folder, "trace"));
  const ours = await peakMb(10_000, join(folder, "trace"));
  return {
    work: "Peak memory over 10 million transactions, tracing to a file",
    measured: `${ours.toFixed(0)} MB`,
    baseline: `${baseline.toFixed(0)} MB over 1 million`,
    ...ratioAtMost(1.1, ours, baseline),
  };
}

export async function measure(): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), "edp-bench-"));
  try {
    return [await roundTrip(folder), await startUp(), await memory(folder)];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
