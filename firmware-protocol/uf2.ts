// The RP2040's image formats: UF2 blocks, and the checksum that its boot ROM wants on the second stage.
const FLASH_ADDRESS = 0x1000_0000;
export const BOOT_STAGE_BYTES = 256;

const BLOCK_BYTES = 512;
const PAGE_BYTES = 256;
const HEADER_BYTES = 32;
const MAGIC = [0x0a324655, 0x9e5d5157, 0x0ab16f30] as const;
const HAS_FAMILY_ID = 0x2000;
const RP2040_FAMILY_ID = 0xe48bff56;

/** CRC-32/MPEG-2, which the boot ROM computes over all but the last four bytes of the second stage. */
export function bootChecksum(bytes: Uint8Array): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  }
  return crc >>> 0;
}

export function toUf2(flash: Uint8Array): Buffer {
  const count = Math.ceil(flash.length / PAGE_BYTES);
  const file = Buffer.alloc(count * BLOCK_BYTES);
  for (let index = 0; index < count; index++) {
    const block = file.subarray(index * BLOCK_BYTES);
    const at = index * PAGE_BYTES;
    const header = [MAGIC[0], MAGIC[1], HAS_FAMILY_ID, FLASH_ADDRESS + at, PAGE_BYTES, index, count, RP2040_FAMILY_ID];
    for (const [word, value] of header.entries()) block.writeUInt32LE(value, 4 * word);
    block.set(flash.subarray(at, at + PAGE_BYTES), HEADER_BYTES);
    block.writeUInt32LE(MAGIC[2], BLOCK_BYTES - 4);
  }
  return file;
}

/** The flash contents in a file that `toUf2` wrote. */
export function fromUf2(file: Buffer): Buffer {
  const pages: Buffer[] = [];
  for (let at = 0; at < file.length; at += BLOCK_BYTES) {
    pages.push(file.subarray(at + HEADER_BYTES, at + HEADER_BYTES + PAGE_BYTES));
  }
  return Buffer.concat(pages);
}
