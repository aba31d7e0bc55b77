import { I2C_ADDRESS } from "../aux-channel.ts";

export const SEGMENT_BYTES = 256;

/** The I2C devices behind AUX or DDC: the EDID's EEPROM, and its segment pointer. */
export class EdidEeprom {
  /** Advances with each byte read, and survives a stop. */
  private offset = 0;
  /** Resets at a stop. */
  private segment = 0;

  constructor(private readonly edid: Uint8Array) {}

  /** The EDID byte that a read would give after `skipped` others. Past its end, the EDID repeats. */
  position(skipped = 0): number {
    return (this.segment * SEGMENT_BYTES + ((this.offset + skipped) % SEGMENT_BYTES)) % this.edid.length;
  }

  /** The segment pointer cannot be read. */
  acknowledges(address: number, isRead: boolean): boolean {
    return address === I2C_ADDRESS.EDID || (address === I2C_ADDRESS.SEGMENT && !isRead);
  }

  /** Takes the first byte of a write. The EEPROM is write-protected, so later bytes change nothing. */
  point(address: number, byte: number): void {
    if (address === I2C_ADDRESS.SEGMENT) this.segment = byte;
    else this.offset = byte;
  }

  read(into: Uint8Array, start: number): void {
    for (let i = start; i < into.length; i++) into[i] = this.edid[this.position(i - start)] ?? 0;
    this.offset = (this.offset + into.length - start) % SEGMENT_BYTES;
  }

  stop(): void {
    this.segment = 0;
  }

  reset(): void {
    this.offset = 0;
    this.segment = 0;
  }

  /** One plain I2C transaction: a write, a repeated start, a read. Null is a NACK. */
  transact(address: number, written: Uint8Array, count: number): Uint8Array | null {
    if (!this.acknowledges(address, count > 0)) return null;
    if (written[0] !== undefined) this.point(address, written[0]);
    const read = new Uint8Array(count);
    this.read(read, 0);
    // A segment is of use only if the next transaction follows it without a stop.
    if (address !== I2C_ADDRESS.SEGMENT) this.stop();
    return read;
  }
}
