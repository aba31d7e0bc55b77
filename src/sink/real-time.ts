import { setImmediate, setTimeout } from "node:timers/promises";

/** Work that yields the microseconds to sleep, and looks at the time itself when it wakes. */
export type Sleeps<Result> = Generator<number, Result, void>;

/** Timers count whole milliseconds, so anything shorter blocks. */
const SHORTEST_TIMER_US = 2000;
const LONGEST_TIMER_MS = 60_000;

/** Whole microseconds since the call. */
export function wallClock(): () => number {
  const startMs = performance.now();
  return () => Math.floor((performance.now() - startMs) * 1000);
}

function block(us: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, us / 1000);
}

export function sleepThrough<Result>(work: Sleeps<Result>): Result {
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return step.value;
    block(step.value);
  }
}

/** Lets other work run meanwhile. Work that needs no sleep gives its result at once. */
export function awaitThrough<Result>(work: Sleeps<Result>, signal: AbortSignal): Result | Promise<Result> {
  let step = work.next();
  if (step.done) return step.value;
  return (async () => {
    for (; !step.done; step = work.next()) {
      if (step.value < SHORTEST_TIMER_US) block(step.value);
      else await setTimeout(Math.min(Math.floor(step.value / 1000) - 1, LONGEST_TIMER_MS), undefined, { signal });
    }
    await setImmediate();
    return step.value;
  })();
}
