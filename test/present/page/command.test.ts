import { linkSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DEFAULT_PANEL } from "../../../emulator/profile/catalog/catalog.ts";
import { runCli, scratchFolder } from "../../support/cli.ts";
import { writeLog } from "./read.ts";
import { hastySource, writeTrace } from "./runs.ts";

function setUp() {
  const folder = scratchFolder();
  const trace = writeTrace(join(folder, "run.jsonl"), hastySource);
  const report = (args, options = {}) => runCli(["report", ...args], { cwd: folder, ...options });
  return { folder, trace, report, read: (name) => readFileSync(join(folder, name), "utf8") };
}

test("draws a trace, less a waived rule, and succeeds whatever it finds", () => {
  const { report, read } = setUp();
  const { status, stdout, stderr } = report(["run.jsonl", "-o", "OUT.HTML", "--waive", "status-too-early"]);
  expect([status, stdout, stderr]).toEqual([0, "", "wrote OUT.HTML: 1 error\n"]);
  expect(read("OUT.HTML")).toContain("<title>1 error: run.jsonl</title>");
  expect(read("OUT.HTML")).toContain("<dt>Waived</dt><dd>status-too-early</dd>");
});

test("draws a trace that is cut off, says so, and names none of the user's folders", () => {
  const { folder, trace, report, read } = setUp();
  writeFileSync(trace, read("run.jsonl").slice(0, -300));
  expect(report([trace, "-o", "out.html"]).stderr).toContain("cut off");
  expect(read("out.html")).toContain("run.jsonl: the trace is cut off");
  expect(read("out.html")).not.toContain(folder);
});

test("draws a log from standard input, and says what is made up in its waveform", () => {
  const { folder, report, read } = setUp();
  const input = readFileSync(writeLog(folder, { hasTimes: false }));
  expect(report(["-", "-o", "out.vcd"], { input }).stderr).toMatch(/leaves out retries.*\n.*made up/);
  expect(read("out.vcd").slice(0, 1000)).toMatch(/comment At line 5: \w+ pattern-scrambling/);
});

test("never writes over its input", () => {
  const { folder, trace, report, read } = setUp();
  const before = read("run.jsonl");
  linkSync(trace, join(folder, "out.html"));
  const { status, stderr } = report(["run.jsonl", "-o", "out.html"]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("also an input")]);
  expect(read("out.html")).toBe(before);
});

test.each([
  ["a broken line", (trace) => trace.replace('"vdd"', '"vcc"'), "out.html", /bad:\d+: /],
  ["an EDID alone", () => DEFAULT_PANEL.edid, "out.vcd", /no AUX transfers to draw/],
  ["another extension", (trace) => trace, "out.png", /end the name with \.html/],
])("leaves an older output alone, for %s", (_, spoil, output, message) => {
  const { folder, report, read } = setUp();
  writeFileSync(join(folder, "bad"), spoil(read("run.jsonl")));
  writeFileSync(join(folder, output), "older");
  const { status, stderr } = report(["bad", "-o", output]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(read(output)).toBe("older");
  expect(readdirSync(folder).sort()).toEqual(["bad", output, "run.jsonl"]);
});
