// Decides when faults fire. What they then do is the panel's business.
import { HEADER_BYTES, MAX_DATA_BYTES, type RequestKind, requestAddress, requestLength } from "../aux-channel.ts";
import type { Alarm, Clock } from "../clock.ts";
import { touches } from "../dpcd/registers.ts";
import type { LinkState, SinkEvent } from "../events.ts";
import { type FaultPlan, nextRandom, planFault } from "./fault-plan.ts";
import type { Effect, Fault } from "./schema.ts";
import type { Moment } from "./vocabulary.ts";

/** A well-formed request that the panel is about to answer. */
export interface FaultRequest {
  kind: RequestKind;
  address: number;
  length: number;
  /** What a write carries. */
  data: Uint8Array;
  timeUs: number;
  phase: LinkState;
}

/** Sees each request, and returns an effect or nothing. */
export type FaultFunction = (request: FaultRequest) => Effect | undefined;

export type Firing = Pick<FaultPlan, "name" | "effect" | "firstAddress" | "lastAddress">;

export interface FaultHost {
  readonly clock: Clock;
  phase(): LinkState;
  /** Where a read of `length` EDID bytes would meet the byte at `offset`, or -1. */
  edidIndex(offset: number, length: number): number;
  /** Plays a timed fault. Returns false where the panel's state left it nothing to do. */
  play(firing: Firing): boolean;
}

interface Progress {
  readonly plan: FaultPlan;
  armedUs: number | undefined;
  alarm: Alarm | undefined;
  matches: number;
  firings: number;
  inARow: number;
  random: number;
}

/** Bounds faults that set each other off, such as a lost lock upon every lock, within one instant. */
const MAX_TIMED_FIRINGS_AT_ONCE = 1000;

export class FaultPlayer {
  private readonly faults: (Progress | FaultFunction)[];
  private powerState = "off";
  private hasVideo = false;
  private selfRefreshState = "inactive";
  private instant = { timeUs: -1, firings: 0 };

  constructor(
    faults: readonly (Fault | FaultFunction)[],
    seed: number | undefined,
    private readonly host: FaultHost,
  ) {
    this.faults = faults.map((fault, index) => {
      if (typeof fault === "function") return fault;
      const plan = planFault(fault, index, seed);
      return { plan, armedUs: undefined, alarm: undefined, matches: 0, firings: 0, inARow: 0, random: plan.seed };
    });
  }

  /** Finds the moments that arm faults in the panel's own events. */
  observe(event: SinkEvent): void {
    if (event.type === "start") this.reach("start");
    if (event.type === "link" && event.state !== "idle") this.reach(event.state);
    if (event.type === "video") {
      if (event.mode && !this.hasVideo) this.reach("video");
      this.hasVideo = event.mode !== null;
    }
    if (event.type === "self-refresh") {
      if (event.state === "active" && this.selfRefreshState === "entering") this.reach("self-refresh");
      this.selfRefreshState = event.state;
    }
    if (event.type !== "power") return;
    const before = this.powerState;
    this.powerState = event.state;
    if (event.state === "off") this.endPowerCycle();
    else if (event.state === "starting") this.reach("power-on");
    else if (before === "starting") this.reach("ready");
    if (event.state === "D3") this.reach("sleep");
    if (event.state === "D0" && before === "D3") this.reach("wake");
  }

  /** The faults that fire on a request, in order. One that refuses the request hides it from the rest. */
  match(kind: RequestKind, request: Uint8Array): Firing[] {
    const firings: Firing[] = [];
    const address = requestAddress(request);
    const length = requestLength(request);
    let limit = MAX_DATA_BYTES;
    for (const [index, fault] of this.faults.entries()) {
      let firing: Firing | undefined;
      if (typeof fault === "function") {
        const data = request.slice(HEADER_BYTES);
        const effect = fault({ kind, address, length, data, timeUs: this.host.clock.nowUs, phase: this.host.phase() });
        firing = effect && {
          name: fault.name || `fault ${index + 1}`,
          effect,
          firstAddress: address,
          lastAddress: address + length,
        };
      } else if (this.matches(fault, kind, address, length, limit) && this.isDue(fault)) {
        fault.firings++;
        firing = fault.plan;
      }
      if (!firing) continue;
      firings.push(firing);
      limit = Math.min(limit, firing.effect.shortTo ?? limit);
      if (firing.effect.reply || firing.effect.rawReply) break;
    }
    return firings;
  }

  private matches(
    { plan, armedUs }: Progress,
    kind: RequestKind,
    address: number,
    length: number,
    limit: number,
  ): boolean {
    if (plan.isTimed || armedUs === undefined || !plan.kinds.includes(kind)) return false;
    const sinceUs = this.host.clock.nowUs - armedUs;
    const { corruptEdid } = plan.effect;
    return (
      sinceUs >= plan.fromUs &&
      sinceUs < plan.untilUs &&
      length >= plan.minLength &&
      length <= plan.maxLength &&
      touches(address, kind.startsWith("native") ? length : 1, plan.firstAddress, plan.lastAddress) &&
      this.isInPhase(plan) &&
      (!corruptEdid || this.host.edidIndex(corruptEdid.offset, Math.min(length, limit)) >= 0)
    );
  }

  private isInPhase(plan: FaultPlan): boolean {
    return plan.phase === undefined || plan.phase === this.host.phase();
  }

  /** Counts one match, and says whether the fault fires on it. */
  private isDue(fault: Progress): boolean {
    const { plan } = fault;
    fault.matches++;
    let fires = fault.matches >= plan.nth && fault.firings < plan.times && fault.inARow < plan.streak;
    if (fires && plan.probability < 1) {
      fault.random = nextRandom(fault.random);
      fires = fault.random < Math.floor(plan.probability * 2 ** 32);
    }
    fault.inARow = fires ? fault.inARow + 1 : 0;
    return fires;
  }

  private reach(moment: Moment): void {
    const { clock } = this.host;
    for (const fault of this.faults) {
      if (typeof fault === "function" || fault.plan.after !== moment) continue;
      fault.armedUs = clock.nowUs;
      if (fault.plan.per === "moment") this.restartCounts(fault);
      if (!fault.plan.isTimed) continue;
      clock.cancel(fault.alarm);
      fault.alarm = clock.after(fault.plan.fromUs, () => this.ring(fault));
    }
  }

  private ring(fault: Progress): void {
    const { nowUs } = this.host.clock;
    if (this.instant.timeUs !== nowUs) this.instant = { timeUs: nowUs, firings: 0 };
    if (++this.instant.firings > MAX_TIMED_FIRINGS_AT_ONCE) return;
    if (this.isInPhase(fault.plan) && this.isDue(fault) && this.host.play(fault.plan)) fault.firings++;
  }

  private endPowerCycle(): void {
    for (const fault of this.faults) {
      if (typeof fault === "function") continue;
      if (fault.plan.per === "power-cycle") this.restartCounts(fault);
      if (fault.plan.after === "start") continue;
      this.host.clock.cancel(fault.alarm);
      fault.armedUs = undefined;
    }
  }

  private restartCounts(fault: Progress): void {
    fault.matches = 0;
    fault.firings = 0;
    fault.inARow = 0;
  }
}
