import type { EventListener, Finding, RunVerdict, SinkEvent } from "../events.ts";
import { Judge } from "../rules/judge.ts";
import type { History } from "./history.ts";

/** Judges a live panel's events, and passes them on with each finding in its place in time. */
export class JudgedStream {
  readonly judge: Judge;
  /** Give this to the panel. */
  readonly listener: EventListener;
  private readonly fresh: Finding[] = [];
  private lastUs = 0;

  constructor(
    private onEvent?: EventListener,
    private history?: History,
  ) {
    const { fresh } = this;
    const judge = new Judge({ onFinding: (finding) => fresh.push(finding) });
    this.judge = judge;
    this.listener = (event) => {
      judge.observe(event);
      // A deadline may have passed before this event.
      if (fresh.length > 0) this.passFindings(event.timeUs);
      this.lastUs = event.timeUs;
      this.pass(event);
      if (fresh.length > 0) this.passFindings();
    };
  }

  findings(nowUs: number): Finding[] {
    const findings = this.judge.findings(nowUs);
    this.passFindings();
    return findings;
  }

  /** Nothing is passed on after the end. */
  end(timeUs: number, verdict?: RunVerdict): void {
    const end = { type: "end", timeUs, ...(verdict && { verdict }) } as const;
    this.judge.observe(end);
    this.passFindings();
    const { onEvent, history } = this;
    this.onEvent = undefined;
    this.history = undefined;
    history?.record(end);
    onEvent?.(end);
  }

  private pass(event: SinkEvent): void {
    this.history?.record(event);
    this.onEvent?.(event);
  }

  private passFindings(beforeUs = Number.POSITIVE_INFINITY): void {
    for (let finding = this.fresh[0]; finding && finding.timeUs < beforeUs; finding = this.fresh[0]) {
      this.fresh.shift();
      // A finding may point back to the mistake, but the stream's time may not.
      this.lastUs = Math.max(this.lastUs, finding.timeUs);
      this.pass({ type: "finding", timeUs: this.lastUs, finding });
    }
  }
}
