// Sigrok and GTKWave read the waveform file, and the bytes are decoded from what they make of it.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { toHex } from "../../../emulator/hex.ts";
import { countWhile } from "../../../src/present/page/parts.ts";
import { waveformFile } from "../../../src/present/vcd/vcd.ts";
import { scratchFolder } from "../../support/cli.ts";
import { hasOutsideFiles, outsideFiles } from "../../support/samples.ts";
import { runOf, runOfFile, writeLog } from "../page/read.ts";
import { hastySource, MARKUP, markupPanel } from "../page/runs.ts";

const US_PER_UNIT = { ns: 0.001, us: 1 };
const BIG = { encoding: "utf8", maxBuffer: 1 << 28 };

/** Each wire's changes, as times in µs with a level. */
function parseVcd(text) {
  const [head, body] = text.split("$enddefinitions");
  const [, count, unit] = head.match(/\$timescale\s+(\d+)\s*(\w+)/);
  const names = new Map(Array.from(head.matchAll(/\$var wire 1 (\S+) (\S+)/g), ([, id, name]) => [id, name]));
  const wires = Object.fromEntries([...names.values()].map((name) => [name, []]));
  let timeUs = 0;
  for (const word of body.split(/\s+/)) {
    if (word.startsWith("#")) timeUs = Math.round(word.slice(1) * count * US_PER_UNIT[unit] * 10) / 10;
    else if (/^[01xz]/.test(word)) wires[names.get(word.slice(1))].push([timeUs, word[0]]);
  }
  return wires;
}

const READERS = {
  sigrok(path) {
    const { status, stdout, stderr } = spawnSync("sigrok-cli", ["-I", "vcd", "-i", path, "-O", "vcd"], BIG);
    expect([status, stderr]).toEqual([0, ""]);
    return parseVcd(stdout);
  },
  GTKWave(path) {
    execFileSync("vcd2fst", [path, `${path}.fst`]);
    return parseVcd(execFileSync("fst2vcd", [`${path}.fst`], BIG));
  },
};

/** Finds each message by its sync alone, as a receiver does, and then samples the middle of each half bit. */
function decode(changes) {
  const levelAt = (timeUs) => changes[countWhile(changes, ([atUs]) => atUs <= timeUs) - 1]?.[1];
  const messages = [];
  for (let i = 0; i + 1 < changes.length; i++) {
    const [riseUs, level] = changes[i];
    const isPastLast = riseUs > (messages.at(-1)?.endUs ?? -1);
    // The last zero of the sync ends high, and runs into the 2 µs of the mark.
    if (level !== "1" || changes[i + 1][0] - riseUs !== 2.5 || !isPastLast) continue;
    let zeros = 0;
    while (levelAt(riseUs - zeros - 0.25) === "0" && levelAt(riseUs - zeros + 0.25) === "1") zeros++;
    const halves = (atUs, count) => Array.from({ length: count }, (_, n) => levelAt(atUs + 0.25 + n / 2)).join("");
    expect([zeros, halves(riseUs + 0.5, 8)]).toEqual([32, "11110000"]);
    let bits = "";
    let atUs = riseUs + 4.5;
    for (; ["01", "10"].includes(halves(atUs, 2)); atUs++) bits += halves(atUs, 1);
    expect([bits.length % 8, halves(atUs, 8)]).toEqual([0, "11110000"]);
    const bytes = (bits.match(/.{8}/g) ?? []).map((byte) => Number.parseInt(byte, 2));
    messages.push({ hex: toHex(bytes), startUs: riseUs + 0.5 - zeros, endUs: atUs + 4 });
  }
  return messages;
}

function write(run) {
  const path = join(scratchFolder(), "out.vcd");
  writeFileSync(path, [...waveformFile(run, MARKUP, [`${MARKUP}\n#5`]).pieces].join(""));
  return path;
}

const transactionsOf = ({ events }) => events.filter(({ type }) => type === "aux");
const hexOf = (run) =>
  transactionsOf(run).flatMap(({ request, reply }) =>
    [request, ...(reply ? [reply] : [])].map((bytes) => toHex(bytes)),
  );
const timesOf = (changes, level) => changes.filter((change) => change[1] === level).map(([timeUs]) => timeUs);

describe.each(Object.entries(READERS))("%s", (_, read) => {
  test("reads back every byte and edge of a trace at its time, with markup in the panel's name and EDID", async () => {
    const faults = [{ when: { request: "native-read", nth: 2 }, do: { reply: "silence" } }];
    const run = await runOf(hastySource, { version: 1, name: MARKUP, faults }, markupPanel());
    const wires = read(write(run));
    expect(Object.keys(wires).join(" ")).toBe(
      "vdd hpd aux aux_source_sends aux_panel_sends power_save link_clock_recovery link_equalization link_trained " +
        "video picture picture_static self_refresh self_refresh_error pwm_running backlight_enable backlight finding",
    );

    const messages = decode(wires.aux);
    const transactions = transactionsOf(run);
    expect(transactions.some(({ reply }) => reply === null)).toBe(true);
    expect(messages.map(({ hex }) => hex)).toEqual(hexOf(run));
    expect(messages.map(({ endUs }) => endUs)).toEqual(
      transactions.flatMap(({ timeUs, endUs, reply }) => (reply ? [timeUs, endUs] : [timeUs])),
    );
    expect(timesOf(wires.aux_source_sends, "1")).toEqual(transactions.map(({ startUs }) => startUs));

    const rises = {
      vdd: (event) => event.type === "vdd" && event.on,
      hpd: (event) => event.type === "hpd" && event.high,
      link_trained: (event) => event.type === "link" && event.state === "trained",
      video: (event) => event.type === "video" && event.mode,
      backlight: (event) => event.type === "light" && event.lit,
      finding: (event) => event.type === "finding",
    };
    for (const [wire, isRise] of Object.entries(rises)) {
      const expected = run.events.filter(isRise).map(({ timeUs }) => timeUs);
      expect(expected.length, wire).toBeGreaterThan(1);
      expect(timesOf(wires[wire], "1"), wire).toEqual(expected);
    }
  });

  test("reads back a log", async () => {
    const run = await runOfFile(writeLog(scratchFolder()));
    expect(decode(read(write(run)).aux).map(({ hex }) => hex)).toEqual(hexOf(run));
    expect(hexOf(run).slice(2, 4)).toEqual(["800100010a82", "00"]);
  });

  test.skipIf(!hasOutsideFiles)("reads back a real log of i915's training", async () => {
    const run = await runOfFile(join(outsideFiles, "samples/logs/i915-training.log"));
    expect(hexOf(run)).toHaveLength(18);
    expect(decode(read(write(run)).aux).map(({ hex }) => hex)).toEqual(hexOf(run));
  });
});

test("users' text is kept in the comments, and ends none of them", async () => {
  const head = readFileSync(write(await runOf(hastySource, undefined, markupPanel())), "utf8").split("$timescale")[0];
  expect(head).toContain(`Panel: ${MARKUP.replaceAll("$", "\\x24")}`);
  expect(head).toContain("<img> \\x24end &<");
  for (const line of head.trimEnd().split("\n")) expect(line).toMatch(/^\$(version|comment) [^$]* \$end$/);
});
