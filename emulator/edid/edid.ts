// Layout: VESA E-EDID 1.4.
import { hexNumber } from "../hex.ts";
import type { Mode } from "./mode.ts";
import {
  addCtaModes,
  addDisplayIdModes,
  byteAt,
  DESCRIPTOR_BYTES,
  detailedTiming,
  displayIdBlocks,
  wordAt,
} from "./timings.ts";

export { formatMode, type Mode, refreshHz, wholePicture } from "./mode.ts";

export const EDID_BLOCK_BYTES = 128;
export const EDID_HEADER: readonly number[] = [0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00];

const OFFSET = {
  manufacturer: 8,
  productCode: 10,
  year: 17,
  version: 18,
  revision: 19,
  input: 20,
  widthCm: 21,
  heightCm: 22,
  features: 24,
  descriptors: 54,
  extensionCount: 126,
} as const;
const DESCRIPTOR = { name: 0xfc, rangeLimits: 0xfd, text: 0xfe, serial: 0xff } as const;
const EXTENSION = { cta: 0x02, displayId: 0x70 } as const;

const DISPLAYID = { dynamicRange: 0x25, vendor: 0x7e } as const;
const VESA_OUI = [0x3a, 0x02, 0x92];
const CONTINUOUS_FREQUENCY = 0x01;
const LIMITS_ONLY = 0x01;
const MAX_OVERLAP = 8;

export interface RangeLimits {
  minRefreshHz: number;
  maxRefreshHz: number;
  maxClockKhz: number;
}

export interface Edid {
  /** The three-letter id, such as "AUO". */
  manufacturer: string;
  productCode: number;
  version: string;
  year: number;
  /** Stated only by a digital EDID 1.4. */
  bitsPerColor: number | undefined;
  sizeMm: { width: number; height: number } | undefined;
  rangeLimits: RangeLimits | undefined;
  /** The refresh rates between which Adaptive-Sync may move, as Linux finds them. */
  refreshRange?: { minHz: number; maxHz: number };
  /** With MSO, the pixels that neighbouring segments share. */
  segmentOverlap?: number;
  /** Every name, serial and free-text descriptor, in order. Bytes that are not printable ASCII become spaces. */
  texts: string[];
  /** The product name descriptor. Most panels have none, and give their model as their last free text. */
  name: string | undefined;
  /** The kind of each extension block that is present: "CTA-861", "DisplayID 2.0", "tag 0x40". */
  extensions: string[];
  /** The preferred mode first. May be empty. */
  modes: Mode[];
}

export function hasEdidHeader(bytes: ArrayLike<number>, offset = 0): boolean {
  return EDID_HEADER.every((byte, i) => bytes[offset + i] === byte);
}

/** The length that the base block declares, with its extensions. */
export function declaredEdidBytes(bytes: Uint8Array): number {
  return EDID_BLOCK_BYTES * (1 + byteAt(bytes, OFFSET.extensionCount));
}

/** The numbers of the whole blocks whose bytes do not sum to zero. */
export function badChecksumBlocks(bytes: Uint8Array): number[] {
  const bad: number[] = [];
  for (let start = 0; start + EDID_BLOCK_BYTES <= bytes.length; start += EDID_BLOCK_BYTES) {
    let sum = 0;
    for (let i = start; i < start + EDID_BLOCK_BYTES; i++) sum += byteAt(bytes, i);
    if (sum & 0xff) bad.push(start / EDID_BLOCK_BYTES);
  }
  return bad;
}

function descriptorText(bytes: Uint8Array, at: number): string {
  const codes: number[] = [];
  for (let i = at + 5; i < at + DESCRIPTOR_BYTES; i++) {
    const code = byteAt(bytes, i);
    if (code === 0x0a || code === 0) break;
    codes.push(code > 0x20 && code < 0x7f ? code : 0x20);
  }
  return String.fromCharCode(...codes).trim();
}

function rangeLimits(bytes: Uint8Array, at: number): RangeLimits {
  const plus255 = byteAt(bytes, at + 4);
  return {
    minRefreshHz: byteAt(bytes, at + 5) + ((plus255 & 3) === 3 ? 255 : 0),
    maxRefreshHz: byteAt(bytes, at + 6) + (plus255 & 2 ? 255 : 0),
    maxClockKhz: byteAt(bytes, at + 9) * 10_000,
  };
}

function imageSize(bytes: Uint8Array): Edid["sizeMm"] {
  const timing = OFFSET.descriptors;
  const high = byteAt(bytes, timing + 14);
  let width = byteAt(bytes, timing + 12) | ((high & 0xf0) << 4);
  let height = byteAt(bytes, timing + 13) | ((high & 0x0f) << 8);
  if (wordAt(bytes, timing) === 0 || width === 0 || height === 0) {
    width = byteAt(bytes, OFFSET.widthCm) * 10;
    height = byteAt(bytes, OFFSET.heightCm) * 10;
  }
  return width > 0 && height > 0 ? { width, height } : undefined;
}

function bitsPerColor(bytes: Uint8Array): number | undefined {
  const input = byteAt(bytes, OFFSET.input);
  const depth = (input >> 4) & 7;
  return input & 0x80 && byteAt(bytes, OFFSET.revision) >= 4 && depth > 0 && depth < 7 ? 4 + 2 * depth : undefined;
}

function manufacturer(bytes: Uint8Array): string {
  const id = (byteAt(bytes, OFFSET.manufacturer) << 8) | byteAt(bytes, OFFSET.manufacturer + 1);
  return String.fromCharCode(64 + ((id >> 10) & 31), 64 + ((id >> 5) & 31), 64 + (id & 31));
}

function addDescriptor(bytes: Uint8Array, at: number, edid: Edid): void {
  if (wordAt(bytes, at) !== 0) {
    const mode = detailedTiming(bytes, at);
    if (mode) edid.modes.push(mode);
    return;
  }
  const tag = byteAt(bytes, at + 3);
  if (tag === DESCRIPTOR.rangeLimits) {
    edid.rangeLimits = rangeLimits(bytes, at);
    const isContinuous = byteAt(bytes, OFFSET.revision) >= 4 && byteAt(bytes, OFFSET.features) & CONTINUOUS_FREQUENCY;
    const { minRefreshHz: minHz, maxRefreshHz: maxHz } = edid.rangeLimits;
    if (isContinuous && byteAt(bytes, at + 10) === LIMITS_ONLY && minHz > 0) edid.refreshRange = { minHz, maxHz };
  }
  if (tag !== DESCRIPTOR.name && tag !== DESCRIPTOR.text && tag !== DESCRIPTOR.serial) return;
  const text = descriptorText(bytes, at);
  if (text === "") return;
  edid.texts.push(text);
  if (tag === DESCRIPTOR.name) edid.name ??= text;
}

function addDisplayIdFeatures(bytes: Uint8Array, block: number, edid: Edid): void {
  for (const { tag, header, end } of displayIdBlocks(bytes, block)) {
    const data = bytes.subarray(header + 3, end);
    if (tag === DISPLAYID.dynamicRange && data.length === 9 && data[6]) {
      const maxHz = wordAt(data, 7) & (byteAt(bytes, header + 1) & 7 ? 0x3ff : 0xff);
      edid.refreshRange ??= { minHz: data[6], maxHz };
    }
    if (tag === DISPLAYID.vendor && data.length >= 5 && VESA_OUI.every((byte, i) => data[i] === byte)) {
      edid.segmentOverlap = Math.min(byteAt(data, 4) & 0x0f, MAX_OVERLAP);
    }
  }
}

function addExtensions(bytes: Uint8Array, edid: Edid): void {
  const { modes, extensions } = edid;
  const end = Math.min(bytes.length, declaredEdidBytes(bytes));
  let preferred = modes[0];
  for (let block = EDID_BLOCK_BYTES; block + EDID_BLOCK_BYTES <= end; block += EDID_BLOCK_BYTES) {
    const tag = byteAt(bytes, block);
    if (tag === EXTENSION.cta) {
      extensions.push("CTA-861");
      addCtaModes(bytes, block, modes);
    } else if (tag === EXTENSION.displayId) {
      const version = byteAt(bytes, block + 1);
      extensions.push(`DisplayID ${version >> 4}.${version & 15}`);
      const marked = addDisplayIdModes(bytes, block, modes);
      preferred ??= marked;
      addDisplayIdFeatures(bytes, block, edid);
    } else {
      extensions.push(`tag ${hexNumber(tag, 2)}`);
    }
  }
  if (preferred && preferred !== modes[0]) modes.unshift(...modes.splice(modes.indexOf(preferred), 1));
}

/** Reads what it can from any bytes, and never throws. It judges neither the header nor the checksums. */
export function parseEdid(bytes: Uint8Array): Edid {
  const edid: Edid = {
    manufacturer: manufacturer(bytes),
    productCode: wordAt(bytes, OFFSET.productCode),
    version: `${byteAt(bytes, OFFSET.version)}.${byteAt(bytes, OFFSET.revision)}`,
    year: 1990 + byteAt(bytes, OFFSET.year),
    bitsPerColor: bitsPerColor(bytes),
    sizeMm: imageSize(bytes),
    rangeLimits: undefined,
    texts: [],
    name: undefined,
    extensions: [],
    modes: [],
  };
  for (let at = OFFSET.descriptors; at < OFFSET.extensionCount; at += DESCRIPTOR_BYTES) addDescriptor(bytes, at, edid);
  addExtensions(bytes, edid);
  return edid;
}
