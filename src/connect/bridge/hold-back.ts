// The board knows what the PWM pin did only after watching it for a while. This puts its word back in order of time.
import { type BoardMessage, type BoardMessageOf, PIN, PWM_LATENESS_US } from "../../../firmware-protocol/messages.ts";

const lowUsOf = ({ periodNs, highNs }: { periodNs: number; highNs: number }): number =>
  Math.max(0, Math.ceil((periodNs - highNs) / 1000));

export class HoldBack {
  private held: BoardMessage[] = [];
  private latestUs = 0;
  /** How long the PWM pin is low in each period. */
  private lowUs: number;

  constructor(started: BoardMessageOf<"started">) {
    this.lowUs = lowUsOf(started);
  }

  /** Returns the messages that no later one can come before. */
  add(message: BoardMessage): BoardMessage[] {
    if (message.type === "pwm") this.insert(message);
    else this.held.push(message);
    this.latestUs = Math.max(this.latestUs, message.timeUs);
    const unsettled = this.held.findIndex(({ timeUs }) => timeUs > this.latestUs - PWM_LATENESS_US);
    return unsettled < 0 ? this.flush() : this.held.splice(0, unsettled);
  }

  flush(): BoardMessage[] {
    return this.held.splice(0);
  }

  /**
   * PWM that stops low stopped at some time between its last edge and the rise that never came. The source gets the
   * benefit of that doubt: as late as may be, but before VDD goes.
   */
  private insert(pwm: BoardMessageOf<"pwm">): void {
    const timeUs = pwm.timeUs + (pwm.highNs === 0 ? this.lowUs : 0);
    const endsPower = (other: BoardMessage): boolean => other.type === "pins" && !(other.levels & PIN.vdd);
    const index = this.held.findIndex(
      (other) => other.timeUs > timeUs || (pwm.highNs === 0 && other.timeUs >= pwm.timeUs && endsPower(other)),
    );
    const next = this.held[index];
    this.held.splice(next ? index : this.held.length, 0, { ...pwm, timeUs: Math.min(timeUs, next?.timeUs ?? timeUs) });
    this.lowUs = lowUsOf(pwm);
  }
}
