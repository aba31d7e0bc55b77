export type TextEncoding = "utf-8" | "utf-16le" | "utf-16be";

const SAMPLE_BYTES = 512;

/** Tells a file's encoding from its first bytes: by its byte-order mark, or by the zeros that UTF-16 puts in ASCII. */
export function detectEncoding(head: Uint8Array): TextEncoding {
  if (head[0] === 0xff && head[1] === 0xfe) return "utf-16le";
  if (head[0] === 0xfe && head[1] === 0xff) return "utf-16be";
  const pairs = Math.min(head.length, SAMPLE_BYTES) >> 1;
  let little = 0;
  let big = 0;
  for (let i = 0; i < pairs; i++) {
    if (head[2 * i] !== 0 && head[2 * i + 1] === 0) little++;
    if (head[2 * i] === 0 && head[2 * i + 1] !== 0) big++;
  }
  if (little > pairs * 0.7) return "utf-16le";
  return big > pairs * 0.7 ? "utf-16be" : "utf-8";
}

/** A user's whole file as text, without its byte-order mark. Bytes that are not valid become U+FFFD. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(detectEncoding(bytes)).decode(bytes);
}
