// AUX on the wire, as a source sends and reads it.
import { halfBits, MARK, ONE, ZERO } from "../../../emulator/manchester.ts";

/** The line holds this level for this long. */
export interface Stretch {
  high: boolean;
  ns: number;
}

const HALF_BIT_NS = 500;
const FEWEST_REPLY_ZEROS = 26;

export function encodeManchester(bytes: Uint8Array, halfBitNs = HALF_BIT_NS, zeros?: number): Stretch[] {
  return Array.from(halfBits(bytes, zeros), (half) => ({ high: half === "1", ns: halfBitNs }));
}

const TRANSACTION = new RegExp(`^(?:${ZERO}){${FEWEST_REPLY_ZEROS},}${MARK}((?:(?:${ZERO}|${ONE}){8})+)${MARK}$`);

/** The bytes of a reply at 1 Mb/s, or undefined if any part of it is out of shape or more than 5 % out of time. */
export function decodeManchester(stretches: Stretch[]): Uint8Array | undefined {
  let halves = "";
  for (const { high, ns } of stretches) {
    const count = Math.round(ns / HALF_BIT_NS);
    if (Math.abs(ns - count * HALF_BIT_NS) > HALF_BIT_NS / 20) return undefined;
    halves += (high ? "1" : "0").repeat(count);
  }
  const bits = TRANSACTION.exec(halves)?.[1]?.replace(/(.)./g, "$1");
  return bits === undefined
    ? undefined
    : Uint8Array.from(bits.match(/.{8}/g) ?? [], (byte) => Number.parseInt(byte, 2));
}
