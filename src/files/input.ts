import { createReadStream, fstatSync, statSync } from "node:fs";
import { InputError } from "../../emulator/errors.ts";
import { fileError } from "./file-errors.ts";
import { detectEncoding } from "./text-encoding.ts";

export const MAX_INPUT_BYTES = 2 ** 30;
export const MAX_LINE_CHARACTERS = 2 ** 20;
const HEAD_BYTES = 4096;

/** A file or standard input, with its first bytes already read so that its kind can be told. */
export interface Input {
  name: string;
  head: Buffer;
  /** All of it, the head included. It can be read once. */
  chunks: AsyncIterable<Buffer>;
  close(): void;
}

function tooLarge(name: string): InputError {
  return new InputError(`${name}: larger than the limit of 1 GB; keep only the display lines, with \`grep -i drm\``);
}

async function* readChunks(path: string, name: string): AsyncGenerator<Buffer> {
  try {
    if ((path === "-" ? fstatSync(0) : statSync(path)).size > MAX_INPUT_BYTES) throw tooLarge(name);
    let total = 0;
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path)) {
      total += chunk.length;
      if (total > MAX_INPUT_BYTES) throw tooLarge(name);
      yield chunk;
    }
  } catch (error) {
    throw fileError(name, error);
  }
}

/** Opens a path, or standard input for "-". */
export async function openInput(path: string): Promise<Input> {
  const name = path === "-" ? "standard input" : path;
  const source = readChunks(path, name);
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const next = await source.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* chunks(): AsyncGenerator<Buffer> {
    yield head;
    yield* source;
  }
  return { name, head: head.subarray(0, HEAD_BYTES), chunks: chunks(), close: () => void source.return(undefined) };
}

/** The bytes of a binary input, up to one chunk past `limit`. */
export async function readBytes(input: Input, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let total = 0;
  for await (const chunk of input.chunks) {
    chunks.push(chunk);
    total += chunk.length;
    if (total > limit) break;
  }
  return Buffer.concat(chunks);
}

/** Calls back with each line and its number, in any encoding and with any line ends. */
export async function readLines(input: Input, onLine: (text: string, line: number) => void): Promise<void> {
  const decoder = new TextDecoder(detectEncoding(input.head));
  let rest = "";
  let line = 0;
  const checked = (text: string): string => {
    if (text.length <= MAX_LINE_CHARACTERS) return text;
    const limit = MAX_LINE_CHARACTERS.toLocaleString("en");
    throw new InputError(
      `${input.name}:${line + 1}: a line of over ${limit} characters, so this is no trace, log or hex dump`,
    );
  };
  for await (const chunk of input.chunks) {
    // A crash leaves runs of zeros in a log. A last CR waits, as its LF may be in the next chunk.
    const decoded = rest + decoder.decode(chunk, { stream: true }).replaceAll("\0", "");
    const lines = (
      decoded.includes("\r") ? decoded.replace(/\r+/g, "\r").replace(/\r\n|\r(?!$)/g, "\n") : decoded
    ).split("\n");
    rest = lines.pop() ?? "";
    for (const text of lines) onLine(checked(text), ++line);
    checked(rest);
  }
  onLine(rest + decoder.decode(), ++line);
}
