import type { VideoMode } from "../events.ts";
import type { pulseKind } from "../panel/hpd.ts";
import type { TrainingListener } from "./training-attempts.ts";
import type { Transaction } from "./transaction.ts";

/** What `Scene` makes of the events. */
export interface Moments extends Required<TrainingListener> {
  /** A native request, answered or not, that is near the registers which the rule set names. */
  read(read: Transaction): void;
  write(write: Transaction): void;
  i2c(transaction: Transaction): void;
  /** Any transaction that has failed. */
  failure(transaction: Transaction): void;
  /** Any transaction at all, while `scene.isFollowingRetries` is set. It comes before the others. */
  followUp(transaction: Transaction): void;
  videoStart(mode: VideoMode): void;
  /** HPD has risen after a low pulse. */
  pulse(kind: ReturnType<typeof pulseKind>): void;
  /** The source darkens the backlight, stops video or puts the panel to sleep. */
  standDown(): void;
  /** VDD goes off, or the stream ends. */
  finish(): void;
}
