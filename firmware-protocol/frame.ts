// The fixed-size frame of docs/serial-protocol.md. Its twin in C is core/frame.c.
import { ByteLengthParser } from "@serialport/parser-byte-length";

export const BAUD_RATE = 921_600;
export const FRAME_BYTES = 32;
export const PAYLOAD_BYTES = 22;

const SYNC = 0xed;
const PAYLOAD_AT = 6;
const CHECKSUM_AT = PAYLOAD_AT + PAYLOAD_BYTES;

export const FrameKind = { data: 0, hello: 1, welcome: 2, noSession: 3 } as const;

export interface Frame {
  kind: number;
  session: number;
  sequence: number;
  /** The sequence number that the sender expects next. */
  ack: number;
  payload: Uint8Array;
}

/** The CRC-32 of zlib and Ethernet. Node has one only from 20.15. */
function crc32(bytes: Uint8Array): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

export function encodeFrame({ kind, session, sequence, ack, payload }: Frame): Buffer {
  const bytes = Buffer.alloc(FRAME_BYTES);
  bytes.set([SYNC, (kind << 5) | payload.length, session & 0xff, session >> 8, sequence, ack]);
  bytes.set(payload, PAYLOAD_AT);
  bytes.writeUInt32LE(crc32(bytes.subarray(0, CHECKSUM_AT)), CHECKSUM_AT);
  return bytes;
}

function decodeFrame(bytes: Buffer): Frame | undefined {
  const length = bytes.readUInt8(1) & 0x1f;
  if (bytes[0] !== SYNC || length > PAYLOAD_BYTES) return undefined;
  if (bytes.readUInt32LE(CHECKSUM_AT) !== crc32(bytes.subarray(0, CHECKSUM_AT))) return undefined;
  return {
    kind: bytes.readUInt8(1) >> 5,
    session: bytes.readUInt16LE(2),
    sequence: bytes.readUInt8(4),
    ack: bytes.readUInt8(5),
    payload: Uint8Array.from(bytes.subarray(PAYLOAD_AT, PAYLOAD_AT + length)),
  };
}

/** Cuts a byte stream into frames, and finds their boundaries again after damage. */
export class FrameReader {
  /** Bytes that were part of no good frame. */
  discardedBytes = 0;
  private readonly parser = new ByteLengthParser({ length: FRAME_BYTES });
  /** How many bytes the parser holds. */
  private held = 0;

  read(bytes: Uint8Array): Frame[] {
    const frames: Frame[] = [];
    for (let at = 0; at < bytes.length; ) {
      // The parser only counts. Giving it no more than one frame leaves it empty when a bad frame's tail goes back in.
      const piece = bytes.subarray(at, at + FRAME_BYTES - this.held);
      at += piece.length;
      this.feed(piece);
      const block: Buffer | null = this.parser.read();
      if (!block) continue;
      const frame = decodeFrame(block);
      if (frame) {
        frames.push(frame);
        continue;
      }
      const nextSync = block.indexOf(SYNC, 1);
      this.discardedBytes += nextSync < 0 ? FRAME_BYTES : nextSync;
      if (nextSync > 0) this.feed(block.subarray(nextSync));
    }
    return frames;
  }

  private feed(bytes: Uint8Array): void {
    this.parser.write(bytes);
    this.held = (this.held + bytes.length) % FRAME_BYTES;
  }
}
