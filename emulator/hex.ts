const BYTE_TEXT = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

export function toHex(bytes: ArrayLike<number>, separator = ""): string {
  let text = "";
  for (let i = 0; i < bytes.length; i++) text += (i > 0 ? separator : "") + BYTE_TEXT[bytes[i] ?? 0];
  return text;
}

/** A register address or value as the standard writes it: `0x00e`, `0x2200`. */
export function hexNumber(value: number, digits = 3): string {
  return `0x${value.toString(16).padStart(digits, "0")}`;
}

function digitValue(code: number): number {
  if (code >= 48 && code <= 57) return code - 48;
  const lower = code | 32;
  return lower >= 97 && lower <= 102 ? lower - 87 : -1;
}

/** Reads pairs of hex digits in either case. White space may part bytes, but never the two digits of one. */
export function parseHex(text: string): Uint8Array | undefined {
  const bytes: number[] = [];
  for (let i = 0; i < text.length; i++) {
    const high = digitValue(text.charCodeAt(i));
    if (high < 0 && /\s/.test(text.charAt(i))) continue;
    const low = ++i < text.length ? digitValue(text.charCodeAt(i)) : -1;
    if (high < 0 || low < 0) return undefined;
    bytes.push(high * 16 + low);
  }
  return new Uint8Array(bytes);
}
