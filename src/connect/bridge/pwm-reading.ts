import type { Pwm } from "../../../emulator/events.ts";
import type { Datasheet } from "../../../emulator/profile/schema.ts";

/** How far the board's measurement may be out. */
const FREQUENCY_ERROR = 0.002;
const PERCENT_ERROR = 0.2;

/** What the board measured, as a PWM setting. A figure that misses a limit by less than the error counts as on it. */
export function pwmOf(periodNs: number, highNs: number, limits: Datasheet["pwm"]): Pwm | null {
  if (periodNs === 0) return highNs > 0 ? { hz: 0, percent: 100 } : null;
  const hz = 1e9 / periodNs;
  const percent = Math.min(100, (100 * highNs) / periodNs);
  const near = (value: number, error: number, marks: (number | undefined)[]): number | undefined =>
    marks.find((mark) => mark !== undefined && Math.abs(mark - value) <= error);
  return {
    hz: near(hz, hz * FREQUENCY_ERROR, [limits?.minHz, limits?.maxHz]) ?? Number(hz.toPrecision(4)),
    percent: near(percent, PERCENT_ERROR, [limits?.minPercent, limits?.slow?.minPercent]) ?? Number(percent.toFixed(1)),
  };
}
