import type { Clock } from "../clock.ts";
import type { EventOf, Evidence, Severity, SinkEvent, StartEvent } from "../events.ts";
import type { PanelModel } from "../profile/model.ts";
import type { SequenceStep, StepName } from "../profile/schema.ts";
import type { Moments } from "./moments.ts";
import type { Scene } from "./scene.ts";
import type { RegisterRange } from "./watched-registers.ts";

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
  /** It judges how the source took what the panel did, so it only warns where a scenario is not lawful. */
  readonly trustsPanel?: true;
  /** Breaking it can cost the link or the picture, so it explains what goes wrong afterwards. */
  readonly isCause?: true;
  /** It is often only the sequel of another mistake, so it keeps quiet once there is a finding of a cause. */
  readonly isSequel?: true;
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
  readonly scene: Scene;
  /** `severity` may only lower the rule's own. `atUs` is for a mistake that shows as one only later. */
  report(rule: Rule, seen: string, allowed: string, severity?: Severity, atUs?: number): void;
  measure(interval: Interval): void;
}

/** A handler must copy any request or reply bytes that it keeps. */
export type Handlers = Partial<Moments> & {
  [Type in Exclude<SinkEvent["type"], "aux" | "start" | "gap">]?: (event: EventOf<Type>) => void;
};

/**
 * Rules that share their state. `watch` runs at the start of a stream and again after each gap, so nothing is judged
 * across one. It may decline by returning no handlers.
 */
export interface RuleSet {
  readonly title: string;
  readonly rules: Readonly<Record<string, Rule>>;
  /** The registers that its `read` and `write` handlers are for. A scene at rest keeps good reads from it. */
  readonly reads?: readonly RegisterRange[];
  readonly writes?: readonly RegisterRange[];
  watch(context: RuleContext): Handlers;
}

/** The start of a basis in DisplayPort 1.1a. */
export const standard = (sections: string): string =>
  `DisplayPort 1.1a, section${/,| and /.test(sections) ? "s" : ""} ${sections}`;
