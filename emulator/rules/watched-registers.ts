import { DPCD_SIZE } from "../aux-channel.ts";

export type RegisterRange = readonly [first: number, last?: number];

/** A request is at most this long, so it lies in two blocks at most. */
const BLOCK_BITS = 4;
const NOBODY: readonly number[] = [];

/** Tells at once which watchers a request may concern. */
export class WatchedRegisters {
  private readonly lists: (readonly number[])[] = [NOBODY];
  /** Places in `lists`. Entry 2n is for a request within block n, and 2n + 1 for one that runs on into the next. */
  private readonly listBySpan = new Uint16Array(2 * (DPCD_SIZE >> BLOCK_BITS) + 2);

  constructor(rangesByWatcher: readonly (readonly RegisterRange[] | undefined)[]) {
    const bySpan = new Map<number, Set<number>>();
    for (const [watcher, ranges = []] of rangesByWatcher.entries()) {
      for (const [first, last = first] of ranges) {
        for (let span = Math.max(0, 2 * (first >> BLOCK_BITS) - 1); span <= 2 * (last >> BLOCK_BITS) + 1; span++) {
          bySpan.set(span, (bySpan.get(span) ?? new Set<number>()).add(watcher));
        }
      }
    }
    for (const [span, watchers] of bySpan) this.listBySpan[span] = this.lists.push([...watchers]) - 1;
  }

  /** The watchers' places in the constructor's list, in order. */
  watchers(address: number, length: number): readonly number[] {
    return this.lists[this.place(address, length)] ?? NOBODY;
  }

  isWatched(address: number, length: number): boolean {
    return this.place(address, length) !== 0;
  }

  private place(address: number, length: number): number {
    return this.listBySpan[(address >> BLOCK_BITS) + ((address + length - 1) >> BLOCK_BITS)] ?? 0;
  }
}
