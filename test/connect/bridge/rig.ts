// The shipped firmware on the emulated chip, and a host in step with it: both run on the chip's clock.
import { expect } from "vitest";
import { DEFAULT_PANEL } from "../../../emulator/profile/catalog/catalog.ts";
import { BoardPort } from "../../../src/connect/board/board-port.ts";
import { EmulatedBoard } from "../../../src/connect/board/emulated-board.ts";
import { BridgeHost } from "../../../src/connect/bridge/host.ts";

export function watchedHost(options) {
  const events = [];
  const notices = [];
  const host = new BridgeHost({
    portName: "port",
    ...options,
    onEvent: (event) => events.push(event),
    onNotice: (text) => notices.push(text),
  });
  return { host, events, notices };
}

export class Rig {
  readonly board;
  readonly port;
  host;
  events;
  notices;
  /** What the serial line does to the bytes on it, in either direction. */
  line = (bytes, _isToBoard) => bytes;

  constructor(
    private readonly options = {},
    serialLatencyMs = 0,
    image?,
  ) {
    this.board = new EmulatedBoard(serialLatencyMs, image);
    this.port = new BoardPort(this.board, () => this.carry(), 1000);
    this.restartHost();
  }

  restartHost() {
    Object.assign(this, watchedHost({ profile: DEFAULT_PANEL, ...this.options }));
  }

  until(isDone, limitMs = 20_000) {
    for (let ms = 0; !isDone() && ms < limitMs; ms++) this.port.wait(1000);
    expect(isDone(), String(isDone)).toBe(true);
    return this;
  }

  loaded() {
    return this.until(() => this.host.state === "running");
  }

  powered() {
    this.loaded().port.vdd(true);
    return this.until(() => this.board.hpd);
  }

  /** Ends the host once it has heard everything, and returns the ids of the rules that were broken. */
  end() {
    this.host.catchUpAndEnd();
    this.until(() => this.host.state === "ended");
    return this.ofType("finding").map(({ finding }) => finding.rule);
  }

  ofType(type) {
    return this.events.filter((event) => event.type === type);
  }

  private carry() {
    const { board, host } = this;
    const nowMs = board.nowUs / 1000;
    host.receive(this.line(board.serial.read(), false), nowMs);
    board.serial.write(this.line(host.transmit(nowMs), true));
  }
}
