// Linux's own DisplayPort code, unmodified, against the emulator over a socket.
import { execFile } from "node:child_process";
import { beforeAll, describe, expect, test } from "vitest";
import { buildI915, buildTegra } from "../../support/linux.ts";
import { AUO_PANELS, panelEdid, servePanel } from "./panels.ts";

const programs = {};
beforeAll(async () => {
  [programs.tegra, programs.i915] = await Promise.all([buildTegra(), buildI915()]);
});

function runDriver(driver, socket, args) {
  return new Promise((resolve) => {
    execFile(programs[driver], args, { env: { EDP_SINK_SOCKET: socket } }, (error, stdout, stderr) =>
      resolve({ status: error ? error.code : 0, stdout, stderr }),
    );
  });
}

/** One bring-up, from power off: what the driver says that it got, and what the panel says. */
async function bringUp(driver, panel, scenario) {
  const { socket, sink } = await servePanel(panel, scenario);
  const { status, stdout, stderr } = await runDriver(driver, socket, ["--power", "--print"]);
  expect(stderr).not.toMatch(/shim:|WARN_ON/);
  return {
    status,
    stderr,
    ...JSON.parse(stdout),
    state: sink.state(),
    findings: sink.findings(),
    // Each lane's swing and pre-emphasis, from TRAINING_LANE0_SET on.
    levels: [...sink.aux(Uint8Array.of(0x90, 0x01, 0x03, 3)).subarray(1)].map((set) => [set & 3, (set >> 3) & 3]),
  };
}

function expectTrained(outcome, rateMbps, lanes) {
  expect(outcome).toMatchObject({ status: 0, link: { rateMbps, lanes }, state: { link: "trained", rateMbps, lanes } });
}

describe.each(["tegra", "i915"])("%s", (driver) => {
  test.each(AUO_PANELS)("reads and trains $name", async ({ name, dpcd, rateMbps, lanes }) => {
    const outcome = await bringUp(driver, name);
    expect(outcome).toMatchObject({ dpcd: dpcd.slice(0, 30), edid: panelEdid(name), findings: [] });
    // Tegra's table of revisions ends before eDP 1.4a.
    const isTooNew = driver === "tegra" && name === "B133ZAN02.2";
    expect(outcome.stderr).toMatch(isTooNew ? /^dp.c:\d+: unsupported eDP version: 04\n$/ : /^$/);
    expectTrained(outcome, rateMbps, lanes);
  });

  test("gives each lane the drive that it needs", async () => {
    const channel = [
      { clockRecovery: { swing: 1 }, equalization: { swing: 1, preEmphasis: 1 }, request: "step" },
      { lanes: [1], clockRecovery: { swing: 2 }, equalization: { swing: 2, preEmphasis: 1 } },
      { lanes: [3], equalization: { swing: 1, preEmphasis: 2 } },
    ];
    const outcome = await bringUp(driver, "B133ZAN02.2", { channel });
    expectTrained(outcome, 5400, 4);
    expect(outcome.levels.join(" ")).toBe("1,1 2,1 1,1 1,2");
  });

  test.each(["clockRecovery", "equalization"])("takes a lower rate when %s fails at the top one", async (phase) => {
    const channel = [{ ratesMbps: [2700], lanes: [1], [phase]: "never" }];
    expectTrained(await bringUp(driver, "B133HAN04.0", { channel }), 1620, 2);
  });

  test("steps down by the rates that it has", async () => {
    const outcome = await bringUp(driver, "B133ZAN02.2", { channel: [{ ratesMbps: [5400], clockRecovery: "never" }] });
    // Only i915 selects from the rate table.
    expectTrained(outcome, driver === "i915" ? 4320 : 2700, 4);
  });

  test("gives up in good order on a dead channel", async () => {
    const outcome = await bringUp(driver, "B133HAN04.0", { channel: [{ clockRecovery: "never" }] });
    expect(outcome).toMatchObject({ status: 10, link: null, state: { link: "idle" } });
  });

  test("reads four EDID blocks by segment, through DEFERs and short replies", async () => {
    const edid = Buffer.alloc(512, "each block differs from the one before it");
    Buffer.from(panelEdid("B133HAN04.0"), "hex").copy(edid);
    edid[126] = 3;
    for (let end = 127; end < edid.length; end += 128) {
      edid[end] = -edid.subarray(end - 127, end).reduce((sum, byte) => sum + byte);
    }
    const faults = [
      { when: { request: "i2c", probability: 0.15 }, do: { reply: "i2c-defer" } },
      { when: { probability: 0.15 }, do: { reply: "defer" } },
      { when: { request: "i2c", minLength: 8, probability: 0.3 }, do: { shortTo: 5 } },
    ];
    const outcome = await bringUp(driver, "B133HAN04.0", { edid: edid.toString("hex"), faults });
    expect(outcome.edid).toBe(edid.toString("hex"));
    expectTrained(outcome, 2700, 2);
  });

  test("goes twice through the power sequence without a finding", async () => {
    const { socket, sink } = await servePanel("B133HAN04.0");
    expect(await runDriver(driver, socket, ["--power"])).toEqual({ status: 0, stdout: "", stderr: "" });
    expect(sink.state()).toMatchObject({ link: "idle", display: "off" });
    expect(sink.findings()).toEqual([]);
  });
});
