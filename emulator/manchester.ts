// AUX on the wire, as half bits: "0" is low and "1" is high.

export const ZERO = "01";
export const ONE = "10";
/** It ends the sync, and the message: 2 µs high, then 2 µs low. */
export const MARK = "11110000";
/** Precharge and sync, at their longest. */
const USUAL_ZEROS = 16 + 16;

const BYTE_HALVES = Array.from({ length: 256 }, (_, byte) =>
  Array.from(byte.toString(2).padStart(8, "0"), (bit) => (bit === "1" ? ONE : ZERO)).join(""),
);

export function halfBits(bytes: Uint8Array, zeros = USUAL_ZEROS): string {
  return `${ZERO.repeat(zeros)}${MARK}${Array.from(bytes, (byte) => BYTE_HALVES[byte]).join("")}${MARK}`;
}
