import type { Alarm } from "../clock.ts";
import { BITS, DPCD, POWER_STATE } from "../dpcd/registers.ts";
import type { PowerState } from "../events.ts";
import type { Hpd } from "./hpd.ts";
import type { Wiring } from "./wiring.ts";

/** VDD, start-up, D0 and D3: whether the panel runs, and whether AUX answers. */
export class Power {
  state: PowerState = "off";
  /** Whether the timing controller has come up far enough to show black. */
  canShow = false;

  private offSinceUs = Number.NEGATIVE_INFINITY;
  private silentUntilUs = 0;
  /** In D3, before the request that wakes AUX. */
  private isAuxAsleep = false;
  private alarms: Alarm[] = [];

  constructor(
    private readonly wiring: Wiring,
    private readonly hpd: Hpd,
    private readonly onChange: (state: PowerState) => void,
  ) {}

  get isRunning(): boolean {
    return this.state === "D0" || this.state === "D3";
  }

  /** `atOnce` skips the start-up, for a panel that was powered before the run began. */
  turnOn(riseUs: number, atOnce: boolean): void {
    const { clock, model, settle } = this.wiring;
    const { hpdDelayUs, blackDelayUs, minOffUs } = model.behavior;
    this.enter("starting");
    if (clock.nowUs - riseUs - this.offSinceUs < minOffUs) return;
    const show = (): void => {
      this.canShow = true;
      settle();
    };
    if (atOnce) {
      show();
      this.becomeReady();
    } else {
      this.alarms = [clock.after(blackDelayUs, show), clock.after(hpdDelayUs, () => this.becomeReady(), true)];
    }
  }

  turnOff(fallUs: number): void {
    const { clock } = this.wiring;
    for (const alarm of this.alarms) clock.cancel(alarm);
    this.offSinceUs = clock.nowUs + fallUs;
    this.silentUntilUs = 0;
    this.canShow = false;
    this.enter("off");
    this.hpd.setReady(false);
  }

  unplug(forUs: number): boolean {
    if (!this.isRunning) return false;
    this.enter("unplugged");
    this.alarms.push(this.wiring.clock.after(forUs, () => this.followRegister()));
    return this.hpd.pulseLow(forUs);
  }

  /** Follows SET_POWER. */
  followRegister(): void {
    const wanted = this.wiring.registers.get(DPCD.SET_POWER) & BITS.SET_POWER.STATE;
    this.isAuxAsleep = wanted === POWER_STATE.D3;
    this.enter(wanted === POWER_STATE.D3 || wanted === POWER_STATE.D3_AUX_ON ? "D3" : "D0");
  }

  silenceFor(us: number): void {
    this.silentUntilUs = Math.max(this.silentUntilUs, this.wiring.clock.nowUs + us);
  }

  /** Whether a request that ends now is answered. The first one in D3 starts the wake-up. */
  answers(): boolean {
    if (!this.isRunning) return false;
    if (this.isAuxAsleep) {
      this.isAuxAsleep = false;
      this.silenceFor(this.wiring.model.behavior.wakeUs);
    }
    return this.wiring.clock.nowUs >= this.silentUntilUs;
  }

  private becomeReady(): void {
    this.followRegister();
    this.hpd.setReady(true);
  }

  private enter(state: PowerState): void {
    if (state === this.state) return;
    this.state = state;
    this.wiring.emit({ type: "power", timeUs: this.wiring.clock.nowUs, state });
    this.onChange(state);
  }
}
