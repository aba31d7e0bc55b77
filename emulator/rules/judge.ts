import { Clock } from "../clock.ts";
import type { EventListener, Finding, Severity, SinkEvent, StartEvent } from "../events.ts";
import { modelOf } from "../profile/model.ts";
import { ALL_RULES, RULE_SETS } from "./all-rules.ts";
import type { Handlers, Interval, Rule, RuleContext } from "./rule.ts";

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
  private readonly clock = new Clock();
  private readonly found: Finding[] = [];
  private readonly handlers = new Map<string, EventListener[]>();
  /** Apart from the map, as nearly every event is a transaction. */
  private auxHandlers: EventListener[] = [];
  private start: StartEvent | undefined;

  constructor(private readonly options: JudgeOptions = {}) {}

  observe(event: SinkEvent): void {
    this.clock.advanceTo(event.timeUs);
    if (event.type === "start") this.begin(event);
    const handlers = event.type === "aux" ? this.auxHandlers : this.handlers.get(event.type);
    if (handlers) for (let i = 0; i < handlers.length; i++) (handlers[i] as EventListener)(event);
  }

  /** The findings so far. With `nowUs`, deadlines that passed since the last event count too. */
  findings(nowUs = 0): Finding[] {
    this.clock.advanceTo(nowUs);
    return this.found.map((finding) => ({ ...finding }));
  }

  /** The rules that this stream lacks the evidence for. */
  unchecked(): Rule[] {
    return ALL_RULES.filter((rule) => !this.hasEvidence(rule));
  }

  private hasEvidence(rule: Rule): boolean {
    return rule.needs.every((need) => this.start?.evidence.includes(need));
  }

  private begin(start: StartEvent): void {
    this.start = start;
    this.handlers.clear();
    const context: RuleContext = {
      start,
      model: start.panel && modelOf(start.panel),
      clock: this.clock,
      report: (rule, seen, allowed, severity) => this.report(rule, seen, allowed, severity),
      measure: (interval) => this.options.onInterval?.(interval),
    };
    for (const set of RULE_SETS) {
      const handlers = set.watch(context);
      for (const type in handlers) {
        const handler = handlers[type as keyof Handlers] as EventListener;
        const others = this.handlers.get(type);
        if (others) others.push(handler);
        else this.handlers.set(type, [handler]);
      }
    }
    this.auxHandlers = this.handlers.get("aux") ?? [];
  }

  private report(rule: Rule, seen: string, allowed: string, lowered?: Severity): void {
    if (!this.hasEvidence(rule) || this.start?.waived?.includes(rule.id) || this.options.waive?.includes(rule.id))
      return;
    const severity = lowered === "warning" ? lowered : rule.severity;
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
      timeUs: this.clock.nowUs,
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
