import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { BUILT_IN_PANELS } from "../emulator/profile/catalog/catalog.ts";
import { AUO_PANELS, servePanel } from "./clients/driver-kit/panels.ts";
import { root, runCli, scratchFolder } from "./support/cli.ts";

const run = promisify(execFile);
const withSocket = (socket) => ({ env: { ...process.env, EDP_SINK_SOCKET: socket } });

describe("the C driver", () => {
  let copy: string;
  let driver: string;
  beforeAll(async () => {
    mkdirSync(join(root, ".cache"), { recursive: true });
    copy = mkdtempSync(join(root, ".cache/c-driver-"));
    for (const folder of ["clients/c", "examples/c-driver"]) {
      cpSync(join(root, folder), join(copy, folder), { recursive: true });
    }
    // By the line that its header gives.
    const cwd = join(copy, "examples/c-driver");
    const [build] = readFileSync(join(cwd, "driver.h"), "utf8").match(/cc -I.* -o driver/);
    await run("sh", ["-c", `${build} -std=c99 -O2 -Wall -Wextra -Werror -pedantic`], { cwd });
    driver = join(cwd, "driver");
  });
  afterAll(() => rmSync(copy, { recursive: true, force: true }));

  test.each(AUO_PANELS)("lights $name twice, without a finding", async ({ name, modes: [size], rateMbps, lanes }) => {
    const { socket, sink } = await servePanel(name);
    const { stdout } = await run(driver, withSocket(socket));
    expect(stdout).toBe(`picture: ${size}, lanes: ${lanes}, Mb/s: ${rateMbps}\n`.repeat(2));
    expect(sink.findings()).toEqual([]);
  });

  test.each(BUILT_IN_PANELS)("passes the whole suite on $name, without a finding", ({ name }) => {
    const json = join(scratchFolder(), "results.json");
    const { status } = runCli(["test", "--panel", name, "--json", json, "--", driver]);
    const { cases } = JSON.parse(readFileSync(json, "utf8"));
    expect(cases.filter(({ verdict, findings }) => verdict === "fail" || findings.length > 0)).toEqual([]);
    expect(cases.filter(({ verdict }) => verdict === "pass").length).toBeGreaterThanOrEqual(90);
    expect(status).toBe(0);
  });
});

describe("the Python script", () => {
  const script = join(root, "examples/python/read_panel.py");

  test("reads a panel that defers", async () => {
    const { socket } = await servePanel("B133HAN04.0", { faults: [{ when: { streak: 2 }, do: { reply: "defer" } }] });
    const { stdout } = await run("python3", [script], withSocket(socket));
    expect(stdout).toBe("DPCD 1.1, up to 2 lanes at 2700 Mb/s\n1920x1080 at 141.0 MHz\nfindings: []\n");
  });

  test("says when there is no server", async () => {
    const failed = run("python3", [script], withSocket(join(scratchFolder(), "absent")));
    await expect(failed).rejects.toMatchObject({ code: 1, stderr: expect.stringMatching(/^error: .*No such file/) });
  });
});
