import type { Clock } from "../clock.ts";
import type { EventOf, Evidence, Severity, SinkEvent, StartEvent } from "../events.ts";
import type { PanelModel } from "../profile/model.ts";
import type { SequenceStep, StepName } from "../profile/schema.ts";

export interface Rule {
  /** Stable: users waive a rule by it. */
  readonly id: string;
  /** The most that a breach weighs. Only a rule that can be sourced is an error. */
  readonly severity: Severity;
  /** What the source must do. */
  readonly summary: string;
  /** Where the rule comes from. */
  readonly basis: string;
  /** A stream without this evidence gets no finding from the rule. */
  readonly needs: readonly Evidence[];
}

/** One step of the power sequence as it was measured, lawful or not. */
export interface Interval {
  step: StepName;
  limit: SequenceStep;
  startUs: number;
  endUs: number;
  isWithinLimit: boolean;
}

export interface RuleContext {
  readonly start: StartEvent;
  /** Undefined where the stream does not say which panel it is. */
  readonly model: PanelModel | undefined;
  /** Follows the stream, for rules with a deadline. */
  readonly clock: Clock;
  /** `severity` may only lower the rule's own. */
  report(rule: Rule, seen: string, allowed: string, severity?: Severity): void;
  measure(interval: Interval): void;
}

/** A handler must copy any request or reply bytes that it keeps. */
export type Handlers = { [Type in SinkEvent["type"]]?: (event: EventOf<Type>) => void };

/** Rules that share their state. `watch` runs once for each stream, and may decline it by returning no handlers. */
export interface RuleSet {
  readonly title: string;
  readonly rules: Readonly<Record<string, Rule>>;
  watch(context: RuleContext): Handlers;
}
