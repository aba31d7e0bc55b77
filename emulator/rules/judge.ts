import type { EventOf, Finding, RunVerdict, Severity, SinkEvent, StartEvent } from "../events.ts";
import { ALL_RULES } from "./all-rules.ts";
import { Dispatcher } from "./dispatcher.ts";
import type { Interval, Rule } from "./rule.ts";

/** Past this many different findings of one rule and severity, the last one counts the rest. */
const MAX_DISTINCT_FINDINGS = 5;

export interface JudgeOptions {
  /** Waived besides those that the stream's start event names. */
  waive?: readonly string[];
  /** Called for each new finding, not for its repeats. */
  onFinding?(finding: Finding): void;
  onInterval?(interval: Interval): void;
}

/** Runs the rules over one event stream: a live panel's, a trace's or a kernel log's. */
export class Judge {
  private readonly found: Finding[] = [];
  /** The latest cause since the link was last trained. */
  private cause: string | undefined = undefined;
  private start: StartEvent | undefined = undefined;
  private verdict: RunVerdict | undefined = undefined;
  private dispatcher: Dispatcher | undefined = undefined;

  constructor(private readonly options: JudgeOptions = {}) {}

  observe(event: SinkEvent): void {
    if (event.type === "link" && event.state === "trained") this.cause = undefined;
    if (event.type === "start") this.begin(event);
    // The clock does not run up to a gap, since what was lost may have met a deadline.
    else if (event.type === "gap" && this.start) this.begin(this.start, this.dispatcher);
    else if (event.type === "end") this.end(event);
    else this.dispatcher?.observe(event);
  }

  /** The findings so far. With `nowUs`, deadlines that passed since the last event count too. */
  findings(nowUs = 0): Finding[] {
    this.dispatcher?.clock.advanceTo(nowUs);
    const { isLenient, raised = [], setAside = [] } = this.verdict ?? {};
    return this.found
      .filter(({ rule }) => !setAside.includes(rule))
      .map((finding) => ({
        ...finding,
        ...(raised.includes(finding.rule) && { severity: "error" }),
        ...(isLenient && { severity: "warning" }),
      }));
  }

  /** The rules that this stream lacks the evidence for. */
  unchecked(): Rule[] {
    return ALL_RULES.filter((rule) => !this.hasEvidence(rule));
  }

  private end(event: EventOf<"end">): void {
    this.verdict = event.verdict;
    if (event.verdict?.isCut) this.dispatcher?.clock.advanceTo(event.timeUs);
    else this.dispatcher?.observe(event);
  }

  private hasEvidence(rule: Rule): boolean {
    return rule.needs.every((need) => this.start?.evidence.includes(need));
  }

  private begin(start: StartEvent, beforeGap?: Dispatcher): void {
    this.start = start;
    this.dispatcher = new Dispatcher(
      start,
      {
        report: (...details) => this.report(...details),
        measure: (interval) => this.options.onInterval?.(interval),
      },
      beforeGap,
    );
  }

  private report(rule: Rule, seen: string, allowed: string, lowered?: Severity, atUs?: number): void {
    if (!this.hasEvidence(rule) || this.start?.waived?.includes(rule.id) || this.options.waive?.includes(rule.id))
      return;
    const isProvoked = rule.trustsPanel && this.start?.scenario?.lawful === false;
    const severity = lowered === "warning" || isProvoked ? "warning" : rule.severity;
    const timeUs = atUs ?? this.dispatcher?.clock.nowUs ?? 0;
    if (rule.isSequel && this.cause !== undefined && this.cause !== rule.id) return;
    const isWeighty = lowered !== "warning" && rule.severity === "error";
    if (rule.isCause && isWeighty) this.cause = rule.id;
    const alike = this.found.filter((finding) => finding.rule === rule.id && finding.severity === severity);
    const repeated = alike.find((finding) => finding.seen === seen) ?? alike[MAX_DISTINCT_FINDINGS - 1];
    if (repeated) {
      repeated.count++;
      return;
    }
    const message = `${seen}; ${allowed}`;
    const finding = {
      rule: rule.id,
      severity,
      timeUs,
      message,
      seen,
      allowed,
      basis: rule.basis,
      count: 1,
    };
    this.found.push(finding);
    this.options.onFinding?.({ ...finding });
  }
}
