import type { EventListener, Finding } from "../events.ts";
import { Judge } from "../rules/judge.ts";

/** Judges a live panel's events, and passes them on with each finding in its place in time. */
export class JudgedStream {
  readonly judge: Judge;
  /** Give this to the panel. */
  readonly listener: EventListener;
  private readonly fresh: Finding[] = [];
  private lastUs = 0;

  constructor(private onEvent?: EventListener) {
    const judge = new Judge(onEvent && { onFinding: (finding) => this.fresh.push(finding) });
    this.judge = judge;
    this.listener = !onEvent
      ? (event) => judge.observe(event)
      : (event) => {
          judge.observe(event);
          // A deadline may have passed before this event.
          this.passFindings(event.timeUs);
          this.lastUs = event.timeUs;
          this.onEvent?.(event);
          this.passFindings();
        };
  }

  findings(nowUs: number): Finding[] {
    const findings = this.judge.findings(nowUs);
    this.passFindings();
    return findings;
  }

  /** Nothing is passed on after the end. */
  end(timeUs: number): void {
    const end = { type: "end", timeUs } as const;
    this.judge.observe(end);
    this.passFindings();
    const { onEvent } = this;
    this.onEvent = undefined;
    onEvent?.(end);
  }

  private passFindings(beforeUs = Number.POSITIVE_INFINITY): void {
    for (let finding = this.fresh[0]; finding && finding.timeUs < beforeUs; finding = this.fresh[0]) {
      this.fresh.shift();
      // A finding may point back to the mistake, but the stream's time may not.
      this.lastUs = Math.max(this.lastUs, finding.timeUs);
      this.onEvent?.({ type: "finding", timeUs: this.lastUs, finding });
    }
  }
}
