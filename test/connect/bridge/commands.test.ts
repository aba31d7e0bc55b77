// `bridge`, `board` and `firmware` as processes, on real pseudo-terminals.
import { chmodSync, existsSync, lstatSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { DEFAULT_PANEL } from "../../../emulator/profile/catalog/catalog.ts";
import { encodeFrame, FrameKind, FrameReader } from "../../../firmware-protocol/frame.ts";
import { bootChecksum } from "../../../firmware-protocol/uf2.ts";
import { BoardPort } from "../../../src/connect/board/board-port.ts";
import { EmulatedBoard } from "../../../src/connect/board/emulated-board.ts";
import { PseudoTerminal } from "../../../src/connect/board/pseudo-terminal.ts";
import { runOnPort } from "../../../src/connect/bridge/serial-line.ts";
import { fromHex } from "../../firmware-protocol/vectors.ts";
import { runCli, scratchFolder } from "../../support/cli.ts";
import { lineClient } from "../../support/line-client.ts";
import { SEAM_CASES } from "../../support/seam-cases.ts";
import { chainPaths, eventually, readEvents, startBoard, startBridge } from "./chain.ts";
import { watchedHost } from "./rig.ts";

const NOBODY = 65_534;

// Several processes take turns here, which on a busy machine is many times slower.
vi.setConfig({ testTimeout: 240_000 });

test("the cases of the seam, and the line protocol's own, through board and bridge", async () => {
  const paths = chainPaths();
  const board = await startBoard(paths);
  const bridge = await startBridge(paths);
  const { ask, next } = lineClient(paths.socket);
  for (const [name, steps] of Object.entries(SEAM_CASES)) {
    // In one piece: if this process were held up between them, the chip's clock would run on.
    expect([await ask("vdd on 1000\nhpd\nwait 300000 hpd"), await next()]).toEqual(["ok", "ok 0 0 0"]);
    expect(await next()).toMatch(/^ok (1999\d\d|2000\d\d)$/);
    expect(await ask("hpd")).toBe("ok 1 0 0");
    for (const [request, reply] of steps)
      expect(await ask(`aux ${request}`), `${name}: ${request}`).toBe(`ok ${reply}`);
    expect([await ask("vdd off"), await ask("wait 500000")]).toEqual(["ok", "ok"]);
  }
  for (const line of ["video 141000 1920 2104 1080 1116 6", "link lanes=2", "source timeout=500", "wait 3600000000"]) {
    expect(await ask(line)).toBe("ok");
  }
  expect(Number((await ask("time")).slice(3))).toBeGreaterThan(3.6e9);
  for (const line of ["state", "findings", "ddc 50 00 1", "pin self-test on", "pwm 1000000 50", "wait 9000000000000"]) {
    expect(await ask(line)).toMatch(/^error /);
  }
  expect([await ask("vdd on\nvdd off\nvdd on"), await next(), await next()]).toEqual(["ok", "ok", "ok"]);

  expect(await bridge.stop()).toBe(1);
  const { stdout } = bridge.output;
  expect(stdout).toMatch(/not checked, as the board cannot see the main link: .*backlight-too-early/);
  expect(stdout).toMatch(/link trained, 2 lanes at 2.7 Gb\/s[\s\S]*Findings: \d[\s\S]*vdd-off-time/);
  const sent = Object.values(SEAM_CASES).flatMap((steps) => steps.map(([request]) => request));
  expect(readEvents(paths).flatMap(({ type, request }) => (type === "aux" ? request : []))).toEqual(sent);
  expect(await board.stop()).toBe(0);
  expect([lstatSync(paths.link, { throwIfNoEntry: false }), existsSync(paths.socket)]).toEqual([undefined, false]);
});

test("a killed bridge, and a board that vanishes and comes back, are survived", async () => {
  const paths = chainPaths();
  const board = await startBoard(paths);
  await (await startBridge(paths)).stop("SIGKILL");
  const bridge = await startBridge(paths, "--panel", "B133ZAN02.2");
  expect(bridge.output.stderr).toMatch(/still playing a panel for an earlier bridge/);
  await expect(startBridge(paths)).rejects.toThrow(/ended with 2.*(another program is using|has) this port/);

  await board.stop("SIGKILL");
  // The link that is left behind must not lead to whichever terminal is opened next.
  const stranger = new PseudoTerminal(`${paths.link}-stranger`);
  onTestFinished(() => stranger.close());
  expect(existsSync(paths.link)).toBe(false);
  await eventually(() => expect(bridge.output.stderr).toMatch(/is gone; waiting for the cable/));
  await startBoard(paths);
  await eventually(() => expect(bridge.output.stderr).toMatch(/is back.*the board was reset.*running again/s));
  const { ask } = lineClient(paths.socket);
  for (const line of ["vdd on", "wait 300000 hpd"]) await ask(line);
  expect(await ask("aux 90000002")).toBe("ok 001414c4");
  expect(await bridge.stop("SIGTERM")).toBe(0);
  expect(readEvents(paths).filter(({ type }) => ["start", "gap", "aux", "end"].includes(type))).toMatchObject(
    ["start", "gap", "gap", "aux", "end"].map((type) => ({ type })),
  );
});

/** Calls `turn` every few milliseconds until the test ends. */
function keepTurning(turn) {
  const timer = setInterval(turn, 2);
  onTestFinished(() => clearInterval(timer));
}

test("an unplugged cable loses nothing from a board that keeps its power", async () => {
  const { link } = chainPaths();
  const board = new EmulatedBoard();
  let terminal = new PseudoTerminal(link);
  const port = new BoardPort(board, () => {
    const bytes = board.serial.read();
    terminal?.write(bytes);
    board.serial.write(terminal?.read() ?? []);
  });
  keepTurning(() => port.wait(2000));
  const { host, events } = watchedHost({ profile: DEFAULT_PANEL });
  const notices = [];
  const running = runOnPort(link, host, (text) => notices.push(text));
  await eventually(() => expect(host.state).toBe("running"));

  terminal.close();
  terminal = undefined;
  await eventually(() => expect(notices).toHaveLength(1));
  port.vdd(true);
  port.waitForHpd(300_000);
  port.aux(fromHex("800300005a"));
  terminal = new PseudoTerminal(link);
  await eventually(() => expect(notices[1]).toMatch(/is back/));
  host.catchUpAndEnd();
  await running;
  terminal.close();
  terminal = undefined;
  expect(events.flatMap(({ type }) => (["vdd", "aux", "gap"].includes(type) ? type : []))).toEqual(["vdd", "aux"]);
});

describe("a port that leads to no board gets a message that names the cause", () => {
  const connectTo = (path) => runOnPort(path, watchedHost({ profile: DEFAULT_PANEL }).host, () => {});

  /** A device of the test's own, that answers what it reads. */
  function device(answer) {
    const { link } = chainPaths();
    const terminal = new PseudoTerminal(link);
    onTestFinished(() => terminal.close());
    keepTurning(() => terminal.write(answer(terminal.read())));
    return link;
  }

  test("no port, and a file that is none, which stays as it was with the trace", () => {
    const { link, trace } = chainPaths();
    writeFileSync(trace, "mine");
    const run = (serial, ...flags) => runCli(["bridge", "--serial", serial, "--trace", trace, ...flags]);
    expect(run(link)).toMatchObject({ status: 2, stderr: expect.stringMatching(/tty: no such serial port/) });
    expect(run(trace).stderr).toMatch(/this is not a serial port/);
    expect(run(link, "--scenario", "scrambler-seed-mismatch").stderr).toMatch(
      /the board cannot play this: .*main link/,
    );
    expect(readFileSync(trace, "utf8")).toBe("mine");
  });

  test("no permission", async () => {
    const path = realpathSync(device(() => []));
    chmodSync(path, 0);
    // Nothing is denied to root.
    if (process.geteuid() === 0) {
      process.seteuid(NOBODY);
      onTestFinished(() => process.seteuid(0));
    }
    await expect(connectTo(path)).rejects.toThrow(/permission denied; .*dialout/);
  });

  test("silence, other talk, a looped line, and another version", async () => {
    const reader = new FrameReader();
    const newer = (frame) => encodeFrame({ ...frame, kind: FrameKind.welcome, payload: fromHex("9302c0a178") });
    const cases = [
      [() => [], /no answer from a board in 3 s/],
      [
        (bytes) => Buffer.from(bytes.length > 0 ? "ERROR\r\n" : ""),
        /something is talking, but not the edp-sink firmware/,
      ],
      [(bytes) => bytes, /gives back what is sent to it/],
      [
        (bytes) => Buffer.concat(reader.read(bytes).map(newer)),
        /speaks protocol version 2, and this edp-sink version 1; flash/,
      ],
    ];
    await Promise.all(cases.map(([answer, message]) => expect(connectTo(device(answer))).rejects.toThrow(message)));
  });
});

test("board leaves a file at its link's path alone", () => {
  const { link, socket } = chainPaths();
  writeFileSync(link, "mine");
  const { status, stderr } = runCli(["board", "--link", link, "--socket", socket]);
  expect([status, readFileSync(link, "utf8")]).toEqual([2, "mine"]);
  expect(stderr).toMatch(/something is there already/);
});

test("firmware writes a UF2 image for the RP2040, with no toolchain", () => {
  const output = join(scratchFolder(), "pico.uf2");
  expect(runCli(["firmware", "-o", output], { env: { PATH: "" } }).status).toBe(0);
  const file = readFileSync(output);
  const count = file.length / 512;
  for (let i = 0; i < count; i++) {
    const words = [0, 1, 2, 3, 4, 5, 6, 7, 127].map((word) => file.readUInt32LE(512 * i + 4 * word));
    expect(words).toEqual([
      0x0a324655,
      0x9e5d5157,
      0x2000,
      0x10000000 + 256 * i,
      256,
      i,
      count,
      0xe48bff56,
      0x0ab16f30,
    ]);
  }
  // The published check value of CRC-32/MPEG-2.
  expect(bootChecksum(Buffer.from("123456789"))).toBe(0x0376e6e7);
  expect(file.readUInt32LE(32 + 252)).toBe(bootChecksum(file.subarray(32, 32 + 252)));
  expect(runCli(["firmware", "-o", join(output, "below")])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/no such file/),
  });
});
