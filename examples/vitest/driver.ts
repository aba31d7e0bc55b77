// A small link-training driver. It leaves power and video to others.
import { type AuxChannel, auxChannel, DPCD, type SourcePort } from "edp-sink";

const [D0, D3] = [1, 2];
const [NO_PATTERN, PATTERN_1, PATTERN_2] = [0x00, 0x21, 0x22];
const [CLOCK_RECOVERED, EQUALIZED, ALIGNED] = [0x1, 0x7, 0x01];
const [MAX_SWING_REACHED, MAX_PRE_EMPHASIS_REACHED] = [0x04, 0x20];
const RATES_MBPS = [2700, 1620];

/** Each lane has half a byte of status, and half a byte of request. */
const nibble = (bytes: Uint8Array, lane: number) => ((bytes[lane >> 1] ?? 0) >> ((lane & 1) * 4)) & 0xf;

function levelFor(request: number): number {
  const preEmphasis = request >> 2;
  const swing = Math.min(request & 3, 3 - preEmphasis);
  const limits = (swing === 3 ? MAX_SWING_REACHED : 0) | (preEmphasis === 3 ? MAX_PRE_EMPHASIS_REACHED : 0);
  return swing | (preEmphasis << 3) | limits;
}

export class Driver {
  private readonly aux: AuxChannel;
  private levels: number[] = [];

  constructor(private readonly port: SourcePort) {
    this.aux = auxChannel(port);
    port.source({ revision: 1.2, lanes: 4, ratesMbps: RATES_MBPS, swing: 3, preEmphasis: 3, patterns: [1, 2] });
  }

  /** Returns whether the link is trained. */
  bringUp(): boolean {
    this.aux.write(DPCD.SET_POWER, [D0]);
    this.port.wait(1000);
    // Some panels get the first read after waking wrong.
    this.aux.read(DPCD.DPCD_REV);
    const capabilities = this.aux.read(DPCD.DPCD_REV, 16);
    const maxRateMbps = (capabilities[DPCD.MAX_LINK_RATE] ?? 0) * 270 || 2700;
    const maxLanes = (capabilities[DPCD.MAX_LANE_COUNT] ?? 0) & 0x1f;
    const intervalUs = ((capabilities[DPCD.TRAINING_AUX_RD_INTERVAL] ?? 0) & 0x7f) * 4000;
    for (const lanes of [4, 2, 1].filter((count) => count <= maxLanes)) {
      for (const rateMbps of RATES_MBPS.filter((rate) => rate <= maxRateMbps)) {
        if (this.train(rateMbps, lanes, intervalUs)) return true;
      }
    }
    return false;
  }

  /** Trains again if an interrupt has come for a lost link. */
  serveInterrupt(): void {
    if (this.port.hpd().interrupts === 0) return;
    const status = this.aux.read(DPCD.SINK_COUNT, 6).subarray(DPCD.LANE0_1_STATUS - DPCD.SINK_COUNT);
    if (!this.has(status, EQUALIZED)) this.bringUp();
  }

  shutDown(): void {
    this.aux.write(DPCD.SET_POWER, [D3]);
  }

  private has(status: Uint8Array, locks: number): boolean {
    const isAligned = locks === CLOCK_RECOVERED || ((status[2] ?? 0) & ALIGNED) !== 0;
    return isAligned && this.levels.every((_, lane) => (nibble(status, lane) & locks) === locks);
  }

  private train(rateMbps: number, lanes: number, intervalUs: number): boolean {
    this.levels = new Array<number>(lanes).fill(0);
    this.aux.write(DPCD.LINK_BW_SET, [rateMbps / 270, lanes]);
    const isTrained =
      this.phase(PATTERN_1, CLOCK_RECOVERED, intervalUs || 100) && this.phase(PATTERN_2, EQUALIZED, intervalUs || 400);
    this.aux.write(DPCD.TRAINING_PATTERN_SET, [NO_PATTERN]);
    return isTrained;
  }

  private phase(pattern: number, locks: number, waitUs: number): boolean {
    for (let round = 0; round < 6; round++) {
      this.aux.write(DPCD.TRAINING_PATTERN_SET, [pattern, ...this.levels]);
      this.port.wait(waitUs);
      const status = this.aux.read(DPCD.LANE0_1_STATUS, 6);
      if (this.has(status, locks)) return true;
      if (pattern !== PATTERN_1 && !this.has(status, CLOCK_RECOVERED)) return false;
      this.levels = this.levels.map((_, lane) => levelFor(nibble(status.subarray(4), lane)));
    }
    return false;
  }
}

/** What the suite runs: true for a trained link, false for giving up. It could as well be async. */
export function driver(port: SourcePort): boolean {
  const display = new Driver(port);
  try {
    const isTrained = display.bringUp();
    display.shutDown();
    return isTrained;
  } catch (error) {
    // The panel did not answer, however often it was asked.
    if (error instanceof Error && error.name === "AuxFailure") return false;
    throw error;
  }
}
