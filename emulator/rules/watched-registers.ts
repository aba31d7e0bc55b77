import { DPCD_SIZE } from "../aux-channel.ts";

export type RegisterRange = readonly [first: number, last?: number];

/** A request is at most this long, so it lies in two blocks at most. */
const BLOCK_BITS = 4;

/** Tells in two look-ups which of up to 32 watchers a request may concern. */
export class WatchedRegisters {
  private readonly blocks = new Int32Array((DPCD_SIZE >> BLOCK_BITS) + 1);

  constructor(rangesByWatcher: readonly (readonly RegisterRange[] | undefined)[]) {
    for (const [watcher, ranges = []] of rangesByWatcher.entries()) {
      for (const [first, last = first] of ranges) {
        for (let block = first >> BLOCK_BITS; block <= last >> BLOCK_BITS; block++) {
          this.blocks[block] = (this.blocks[block] ?? 0) | (1 << watcher);
        }
      }
    }
  }

  /** One bit for each watcher, by its place in the list. */
  watchers(address: number, length: number): number {
    return (this.blocks[address >> BLOCK_BITS] ?? 0) | (this.blocks[(address + length - 1) >> BLOCK_BITS] ?? 0);
  }
}
