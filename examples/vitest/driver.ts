// A small link-training driver. It leaves power, HPD and video to others.
import type { SourcePort } from "edp-sink";

const [NATIVE_WRITE, NATIVE_READ, ACK] = [0x80, 0x90, 0x00];
const DPCD_REV = 0x000;
const LINK_BW_SET = 0x100;
const TRAINING_PATTERN_SET = 0x102;
const LANE0_1_STATUS = 0x202;
const SET_POWER = 0x600;
const [D0, D3] = [1, 2];
const [NO_PATTERN, PATTERN_1, PATTERN_2] = [0x00, 0x21, 0x22];
const [CLOCK_RECOVERED, EQUALIZED, ALIGNED] = [0x1, 0x7, 0x01];
const [MAX_SWING_REACHED, MAX_PRE_EMPHASIS_REACHED] = [0x04, 0x20];
const RATES_MBPS = [2700, 1620];

/** Together these outlast the 20 ms that a panel may take to wake. */
const TRIES = 32;
const RETRY_US = 500;

class AuxError extends Error {}

function transfer(port: SourcePort, command: number, address: number, length: number, data: number[] = []): number[] {
  const request = Uint8Array.of(command, address >> 8, address & 0xff, length - 1, ...data);
  for (let tries = 0; tries < TRIES; tries++) {
    const reply = port.aux(request);
    if (reply?.[0] === ACK && reply.length === 1 + length - data.length) return [...reply.subarray(1)];
    port.wait(RETRY_US);
  }
  throw new AuxError(`no answer at 0x${address.toString(16)}`);
}

const read = (port: SourcePort, address: number, length: number) => transfer(port, NATIVE_READ, address, length);
const write = (port: SourcePort, address: number, data: number[]) =>
  transfer(port, NATIVE_WRITE, address, data.length, data);

/** Each lane has half a byte of status, and half a byte of request. */
const nibble = (bytes: number[], lane: number) => ((bytes[lane >> 1] ?? 0) >> ((lane & 1) * 4)) & 0xf;

function levelFor(request: number): number {
  const swing = request & 3;
  const preEmphasis = Math.min(request >> 2, 3 - swing);
  const limits = (swing === 3 ? MAX_SWING_REACHED : 0) | (preEmphasis === 3 ? MAX_PRE_EMPHASIS_REACHED : 0);
  return swing | (preEmphasis << 3) | limits;
}

function train(port: SourcePort, rateMbps: number, lanes: number, intervalUs: number): boolean {
  let levels = new Array<number>(lanes).fill(0);

  function phase(pattern: number, locks: number, waitUs: number): boolean {
    for (let round = 0; round < 5; round++) {
      write(port, TRAINING_PATTERN_SET, [pattern, ...levels]);
      port.wait(waitUs);
      const status = read(port, LANE0_1_STATUS, 6);
      const allHave = (bits: number) => levels.every((_, lane) => (nibble(status, lane) & bits) === bits);
      if (allHave(locks) && (pattern === PATTERN_1 || (status[2] ?? 0) & ALIGNED)) return true;
      if (pattern !== PATTERN_1 && !allHave(CLOCK_RECOVERED)) return false;
      levels = levels.map((_, lane) => levelFor(nibble(status.slice(4), lane)));
    }
    return false;
  }

  write(port, LINK_BW_SET, [rateMbps / 270, lanes]);
  const isTrained =
    phase(PATTERN_1, CLOCK_RECOVERED, intervalUs || 100) && phase(PATTERN_2, EQUALIZED, intervalUs || 400);
  write(port, TRAINING_PATTERN_SET, [NO_PATTERN]);
  return isTrained;
}

function bringUp(port: SourcePort): boolean {
  write(port, SET_POWER, [D0]);
  port.wait(1000);
  // Some panels get the first read after waking wrong.
  read(port, DPCD_REV, 1);
  const capabilities = read(port, DPCD_REV, 16);
  const maxRateMbps = (capabilities[1] ?? 0) * 270 || 2700;
  const maxLanes = (capabilities[2] ?? 0) & 0x1f;
  const intervalUs = ((capabilities[14] ?? 0) & 0x7f) * 4000;
  for (const lanes of [4, 2, 1].filter((count) => count <= maxLanes)) {
    for (const rateMbps of RATES_MBPS.filter((rate) => rate <= maxRateMbps)) {
      if (train(port, rateMbps, lanes, intervalUs)) return true;
    }
  }
  return false;
}

/** True for a trained link, false for giving up. It could as well be async. */
export function driver(port: SourcePort): boolean {
  port.source({ lanes: 4, ratesMbps: RATES_MBPS, swing: 3, preEmphasis: 3, patterns: [1, 2] });
  try {
    const isTrained = bringUp(port);
    write(port, SET_POWER, [D3]);
    return isTrained;
  } catch (error) {
    if (error instanceof AuxError) return false;
    throw error;
  }
}
