import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { HAN } from "../support/bench.ts";
import { runCli, scratchFolder, startCli } from "../support/cli.ts";
import { lineClient } from "../support/line-client.ts";

const traceTypes = (path) =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).type);

test("demo fits a screen, and ends with link, mode and findings", () => {
  const { status, stdout } = runCli(["demo"]);
  expect(stdout).toMatch(/write TRAINING_PATTERN_SET: 21/);
  expect(stdout).toMatch(/Link: +trained, 2 lanes at 2.7 Gb\/s\nMode: +1920×1080 at 60.05 Hz.*\nFindings: +none\n$/);
  expect(stdout.split("\n").length).toBeLessThanOrEqual(40);
  expect(status).toBe(0);
});

test("demo shows what each lane has and asks for", () => {
  const scenario = join(scratchFolder(), "weak.yaml");
  writeFileSync(scenario, "version: 1\nname: weak\nchannel: [{lanes: [1], clockRecovery: {swing: 2, preEmphasis: 1}}]");
  expect(runCli(["demo", "--scenario", scenario]).stdout).toContain("(CR, unlocked; asks swing/pre-emphasis 0/0, 2/1)");
});

test("demo fails where it gets no picture", () => {
  const scenario = join(scratchFolder(), "dead.yaml");
  writeFileSync(scenario, "version: 1\nname: dead\nchannel: [{clockRecovery: never}]");
  const { status, stdout } = runCli(["demo", "--scenario", scenario, "--json"]);
  expect([status, JSON.parse(stdout)]).toMatchObject([1, { link: null, mode: null }]);
});

test("panels and scenarios list what is built in", () => {
  expect(runCli(["panels"]).stdout).toMatch(/B133ZAN02.2 +3840×2160 at 60 Hz +4 lanes at 5.4 Gb\/s/);
  expect(JSON.parse(runCli(["scenarios", "--json"]).stdout).map(({ name }) => name)).toContain("sink-count-zero");
});

test("show tells a datasheet's figure from an assumed one", () => {
  const { stdout } = runCli(["show", "b133han04.0"]);
  expect(stdout).toMatch(/assumed +0x001 +MAX_LINK_RATE +0a +2.7 Gb\/s/);
  expect(stdout).toMatch(/datasheet +T12, VDD off time +at least 500 ms/);
});

test("show keeps a profile's text from the terminal, and calls the user's bytes neither seen nor a datasheet's", () => {
  const path = join(scratchFolder(), "p.json");
  const name = "a\x1b[2J\x9b";
  writeFileSync(path, JSON.stringify({ version: 1, name, extends: HAN, capabilities: { maxLanes: 1 } }));
  const { stdout } = runCli(["show", path]);
  const json = runCli(["show", path, "--json"]).stdout;
  expect(stdout).toMatch(/profile +0x002/);
  expect((stdout + json).replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  expect(JSON.parse(json).name).toBe(name);
});

test.each([
  [["show", "B133HAN4"], /did you mean B133HAN04.0/],
  [["dem"], /Did you mean demo/],
  [["serve"], /--stdio, --socket PATH or --port N/],
  [["serve", "--stdio", "--port", "1"], /cannot be used with/],
  [["serve", "--port", "70000"], /0 to 65535/],
  [["serve", "--socket", "absent/socket"], /no such file or folder/],
  [["serve", "--socket", "s".repeat(200)], /a socket's path has/],
  [["serve", "--stdio", "--trace", "/dev/null/trace"], /null\/trace: no such file/],
])("%j is bad usage, without a stack trace", (args, message) => {
  const { status, stdout, stderr } = runCli(args, { cwd: scratchFolder() });
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n +at /);
});

describe("serve", () => {
  test("on standard input, ends with it", () => {
    const input = "vdd on\nwait 200000\naux 90000002\n";
    const { status, stdout, stderr } = runCli(["serve", "--panel", HAN, "--stdio"], { input });
    expect([status, stdout]).toEqual([0, "ok\nok\nok 00110a82\n"]);
    expect(stderr).toMatch(/^ready/);
  });

  test("on TCP, binds to loopback", async () => {
    const { output } = await startCli(["serve", "--port", "0", "--powered"]);
    const [, port] = output.stderr.match(/^ready.* 127\.0\.0\.1:(\d+)/);
    expect(await lineClient({ host: "127.0.0.1", port }).ask("aux 90000000")).toBe("ok 0011");
    expect(runCli(["serve", "--port", port]).stderr).toMatch(/in use/);
  });

  test.each(["SIGINT", "SIGTERM"])("on %s, leaves a complete trace and no socket", async (signal) => {
    const folder = scratchFolder();
    const [socket, trace] = [join(folder, "socket"), join(folder, "trace")];
    const { stop } = await startCli(["serve", "--socket", socket, "--trace", trace, "--powered", "--clock", "real"]);
    await lineClient(socket).ask("aux 90000000\nwait 3600000000");
    expect(await stop(signal)).toBe(0);
    expect(traceTypes(trace).slice(-2)).toEqual(["aux", "end"]);
    expect(existsSync(socket)).toBe(false);
  });

  test("takes over the socket of a killed server, but not that of a live one, nor its trace", async () => {
    const folder = scratchFolder();
    const [socket, trace] = [join(folder, "socket"), join(folder, "trace")];
    const args = ["serve", "--socket", socket, "--trace", trace, "--powered"];
    const { stop } = await startCli(args);
    await lineClient(socket).ask("aux 90000000");
    await vi.waitFor(() => expect(traceTypes(trace)).toContain("aux"), 20_000);
    expect(runCli(args).stderr).toMatch(/another server is using/);
    await stop("SIGKILL");
    expect(traceTypes(trace)).toContain("aux");
    await startCli(args);
    expect(await lineClient(socket).ask("time")).toBe("ok 0");
  });

  test("writes over neither a file at the socket's path nor its own profile", () => {
    const path = join(scratchFolder(), "p.yaml");
    const profile = `version: 1\nname: mine\nextends: ${HAN}\n`;
    writeFileSync(path, profile);
    expect(runCli(["serve", "--socket", path]).status).toBe(2);
    expect(runCli(["serve", "--stdio", "--panel", path, "--trace", path]).status).toBe(2);
    expect(readFileSync(path, "utf8")).toBe(profile);
  });
});
