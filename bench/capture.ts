import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { halfBits } from "../emulator/manchester.ts";
import { builtCli, type Figure, ratioAtMost, timed } from "./figure.ts";

const TARGET_MB = 200;
const HEADER = `$timescale 1 ns $end
$var wire 1 ! aux $end
$var wire 1 " clk $end
$enddefinitions $end
`;
/** One read in each millisecond, as half bits. */
const AUX = [Uint8Array.of(0x90, 0, 0, 0), Uint8Array.of(0, 0x11)]
  .map((frame) => `${"0".repeat(100)}${halfBits(frame)}`)
  .join("")
  .padEnd(2000, "0");

/** As a simulator dumps it: nearly all of the file is a 10 MHz clock. */
function writeVcd(path: string, bytes: number): void {
  const file = openSync(path, "w");
  for (let written = writeSync(file, HEADER), ns = 0; written < bytes; ) {
    let text = "";
    for (let half = 0; half < AUX.length; half++) {
      const change = AUX[half] === AUX[half - 1] ? "" : `${AUX[half]}!\n`;
      for (let tick = 0; tick < 10; tick++, ns += 50) text += `#${ns}\n${tick === 0 ? change : ""}${tick & 1}"\n`;
    }
    written += writeSync(file, text);
  }
  closeSync(file);
}

export async function measure(): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), "edp-bench-"));
  try {
    const path = join(folder, "dump.vcd");
    const decode = (bytes: number): ReturnType<typeof timed> => {
      writeVcd(path, bytes);
      return timed([builtCli, "decode", "--summary", path]);
    };
    const [small, large] = [decode(0.099e9), decode(0.99e9)];
    const ratio = ratioAtMost(12, large.seconds, small.seconds);
    return [
      {
        work: "`decode` of a 1 GB VCD",
        measured: `${large.seconds.toFixed(1)} s, ${large.peakMb.toFixed(0)} MB`,
        baseline: `${small.seconds.toFixed(1)} s for a tenth of it`,
        result: ratio.result,
        target: `${ratio.target}, under ${TARGET_MB} MB`,
        met: ratio.met && large.peakMb < TARGET_MB,
      },
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
