import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { toHex } from "../emulator/hex.ts";
import { builtCli, type Figure, ratioAtMost, timed } from "./figure.ts";

const LOG_BYTES = 100e6;

// One training, over and over, each time with a new brightness so that not every line repeats. Every line is a
// transfer, which is more work than any other kind of line.
const TRANSFERS = [
  "0x00000 AUX -> (ret= 15) 12 14 c4 c1 00 00 01 c0 02 00 00 00 00 0b 00",
  "0x00100 AUX <- (ret=  2) 0a 84",
  "0x00102 AUX <- (ret=  5) 21 00 00 00 00",
  "0x00202 AUX -> (ret=  6) 00 00 80 00 11 11",
  "0x00103 AUX <- (ret=  4) 01 01 01 01",
  "0x00202 AUX -> (ret=  6) 11 11 80 00 11 11",
  "0x00102 AUX <- (ret=  5) 23 01 01 01 01",
  "0x00202 AUX -> (ret=  6) 77 77 81 00 11 11",
  "0x00102 AUX <- (ret=  1) 00",
];
const READ_LINES = `require("node:readline").createInterface({input:require("node:fs").createReadStream(process.argv[1])}).on("line",()=>{})`;

function writeLog(path: string): void {
  const file = openSync(path, "w");
  for (let written = 0, timeUs = 1e6, round = 0; written < LOG_BYTES; round++) {
    const brightness = `0x00722 AUX <- (ret=  2) ${toHex([(round >> 8) & 0xff, round & 0xff], " ")}`;
    const lines = [...TRANSFERS, brightness].map((transfer) => {
      timeUs += 700;
      const tag = `[drm:drm_dp_dpcd_${transfer.includes("->") ? "read" : "write"} [drm_display_helper]]`;
      return `[${(timeUs / 1e6).toFixed(6).padStart(12)}] i915 0000:00:02.0: ${tag} AUX A/DDI A/PHY A: ${transfer}\n`;
    });
    written += writeSync(file, lines.join(""));
  }
  closeSync(file);
}

export async function measure(): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), "edp-bench-"));
  try {
    const log = join(folder, "dmesg.txt");
    writeLog(log);
    const baseline = timed(["-e", READ_LINES, log]);
    const words = ({ seconds, peakMb }: typeof baseline): string => `${seconds.toFixed(1)} s, ${peakMb.toFixed(0)} MB`;
    return [
      ["import", log, "-o", join(folder, "panel.yaml")],
      ["decode", log],
    ].map((args) => {
      const measured = timed([builtCli, ...args]);
      return {
        work: `\`${args[0]}\` of a 100 MB kernel log, every line a transfer`,
        measured: words(measured),
        baseline: `reading its lines with readline: ${words(baseline)}`,
        ...ratioAtMost(10, measured.seconds, baseline.seconds),
      };
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
