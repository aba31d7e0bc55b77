import { DPCD_SIZE } from "../../../emulator/aux-channel.ts";
import { hasEdidHeader } from "../../../emulator/edid/edid.ts";
import { InputError } from "../../../emulator/errors.ts";
import { toHex } from "../../../emulator/hex.ts";
import { plural } from "../../../emulator/text.ts";
import { type Input, readBytes, readLines } from "../../files/input.ts";
import { decodeText } from "../../files/text-encoding.ts";
import { addDumps } from "../dumps/add-dumps.ts";
import { damagedRow } from "../dumps/dump-reading.ts";
import { DumpScanner, type HexBlock } from "../dumps/dump-scanner.ts";
import { KernelLog } from "../logs/kernel-log.ts";
import { startsLogLine } from "../logs/log-prefix.ts";
import { LogScanner } from "../logs/log-scanner.ts";
import { Channel } from "../seen/channel.ts";
import { startsDpcd } from "../seen/dpcd-shape.ts";
import { splitEdids } from "../seen/edid-dump.ts";
import type { Gathered } from "../seen/gathered.ts";

// Colour codes, also as a pager or a journal spells them out, and marks that take no room.
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it removes
const INVISIBLE = /(?:\x1b|\^\[|#033|\\x1b)\[[\d;?]*[a-z]|\x1b\(B|[\x1a\u200b-\u200f\u2060\ufeff]/gi;
const NEEDS_CLEANING = /[^ !"$-[\]_-~]/;
const MAIL_QUOTES = /^(?:\s*(?:>|&gt;))+/;
const PACKED: [magic: string, kind: string, cure: string][] = [
  ["1f8b", "gzip", "zcat"],
  ["fd377a58", "xz", "xzcat"],
  ["28b52ffd", "zstd", "zstdcat"],
  ["425a68", "bzip2", "bzcat"],
  ["504b0304", "zip", "unzip -p"],
  ["4c504b53", "binary journal", "journalctl -k --file"],
];
const WHAT_COUNTS =
  "An EDID starts 00 ff ff ff ff ff ff 00, and a DPCD dump with its revision, 10 to 14. " +
  'For a dump from another address, start each row with it, as in "0700: 01 18 00".';

function isBinary(head: Buffer): boolean {
  const text = decodeText(head).replace(/\0{16,}/g, "\0");
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it counts
  const odd = text.match(/[\x00-\x08\x0e-\x19\x1c-\x1f\ufffd]/g)?.length ?? 0;
  return odd > text.length / 5;
}

async function readBinary(input: Input, isEdid: boolean): Promise<Gathered> {
  const { name } = input;
  const bytes = await readBytes(input, DPCD_SIZE);
  if (bytes.length > DPCD_SIZE) throw new InputError(`${name}: over 1 MB, which is more than any EDID or DPCD`);
  const edids = isEdid ? splitEdids(bytes, { place: name, label: undefined, logged: false }) : [];
  const channels = isEdid ? [] : [new Channel("dump", undefined)];
  channels[0]?.spans.set(0, { address: 0, bytes: Uint8Array.from(bytes) });
  return { name, edids, channels, warnings: [] };
}

function describeBlock({ rows }: HexBlock): string {
  return `"${rows[0]?.groups.slice(0, 8).join(" ").slice(0, 32)}"`;
}

function nothingUsable(name: string, unused: HexBlock[], isLog: boolean): InputError {
  if (isLog) {
    return new InputError(
      `${name}: this log has no AUX transfer and no DPCD line. Boot with drm.debug=0x104 log_buf_len=16M to get them.`,
    );
  }
  const [block] = unused;
  if (!block) return new InputError(`${name}: found no EDID, no DPCD dump and no kernel log in this text`);
  if (block.damagedLine !== undefined) return damagedRow(name, block.damagedLine);
  const place = `${name}:${block.rows[0]?.line}`;
  return new InputError(`${place}: the hex that starts ${describeBlock(block)} is no EDID or DPCD.\n${WHAT_COUNTS}`);
}

async function readText(input: Input): Promise<Gathered> {
  const { name } = input;
  const log = new KernelLog(name);
  const messages = new LogScanner(log);
  const dumps = new DumpScanner(name);
  let hasLogLines = false;
  await readLines(input, (raw, line) => {
    const visible = NEEDS_CLEANING.test(raw) ? raw.replace(INVISIBLE, "").replaceAll("\u00a0", " ") : raw;
    const unquoted = visible.slice(MAIL_QUOTES.exec(visible)?.[0].length ?? 0);
    const text = unquoted.trim();
    const isLogLine = startsLogLine(text);
    hasLogLines ||= isLogLine;
    if (messages.push(unquoted, line, isLogLine)) dumps.interrupt();
    else if (isLogLine) dumps.pushLogged(text, line);
    else dumps.push(text, line);
  });
  messages.end();
  const capture: Gathered = { name, edids: [], channels: [...log.channels], warnings: log.finish() };
  const isLog = hasLogLines || log.channels.length > 0;
  const unused = addDumps(capture, dumps.blocks, isLog);
  if (capture.edids.length + capture.channels.length === 0) {
    throw capture.warnings[0] ? new InputError(capture.warnings[0]) : nothingUsable(name, unused, isLog);
  }
  const [block, ...more] = unused.filter(({ rows }) => rows.length > 1 || (rows[0]?.groups.length ?? 0) > 2);
  if (block) {
    const others = more.length > 0 ? `, and ${plural(more.length, "more run")} of hex` : "";
    capture.warnings.push(
      `${name}:${block.rows[0]?.line}: left out the hex that starts ${describeBlock(block)}${others}: not known to be an EDID or DPCD`,
    );
  }
  return capture;
}

/** Reads an EDID, a DPCD dump, a kernel log, or a text with any of them in it. */
export async function gather(input: Input): Promise<Gathered> {
  const { name, head } = input;
  try {
    if (head.length === 0) throw new InputError(`${name}: empty. A connector without a display has an empty EDID.`);
    if (hasEdidHeader(head) || startsDpcd(head, false)) return await readBinary(input, hasEdidHeader(head));
    const packed = PACKED.find(([magic]) => toHex(head.subarray(0, 4)).startsWith(magic));
    if (packed) throw new InputError(`${name}: this is a ${packed[1]} file; pipe it in through \`${packed[2]}\``);
    if (isBinary(head)) {
      const start = toHex(head.subarray(0, 8), " ");
      throw new InputError(`${name}: the binary data that starts ${start} is no EDID or DPCD.\n${WHAT_COUNTS}`);
    }
    return await readText(input);
  } finally {
    input.close();
  }
}
