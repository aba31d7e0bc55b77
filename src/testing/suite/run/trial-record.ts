// What one trial leaves behind: its events, its trace and its verdict, wherever its panel ran.
import { EVIDENCE, type EventListener, type Evidence, type Finding } from "../../../../emulator/events.ts";
import type { TestState } from "../../../../emulator/panel/test-automation.ts";
import { applyChanges } from "../../../../emulator/profile/compose.ts";
import { modelOf, type PanelModel } from "../../../../emulator/profile/model.ts";
import type { Profile } from "../../../../emulator/profile/schema.ts";
import { PanelSink } from "../../../../emulator/sink/panel-sink.ts";
import { wallFor } from "../../../connect/in-process/real-time.ts";
import { openTrace } from "../../../files/trace/writer.ts";
import { runSource } from "../../source/source.ts";
import { idleParts } from "../verdict/idle-parts.ts";
import { Observation } from "../verdict/observation.ts";
import type { Duty, Ending, Trial, TrialOptions, TrialResult } from "../verdict/trial.ts";
import { judgeRun } from "../verdict/verdict.ts";
import { EventLog } from "./event-log.ts";

const DUTY_EVIDENCE: Record<Duty, Evidence | undefined> = { power: undefined, hpd: "hpd", video: "backlight" };

export interface RunResult extends TrialResult {
  /** Ways in which the run tested less than its verdict suggests, each as a clause. Every kind of result shows them. */
  notes?: string[];
  /** A skip that came of trouble on the bench, such as a pulled cable, and not of what the case asks. */
  isUnjudged?: true;
}

export function skipped(reason: string): RunResult {
  return { verdict: "skip", findings: [], reason, events: [], output: "", durationMs: 0 };
}

export class TrialRecord {
  /** The trial's panel, before the scenario's changes. */
  readonly profile: Profile;
  /** The same, after them. */
  readonly model: PanelModel;
  readonly seen: Observation;
  /** What the rules may judge by, given what the source does not do. */
  readonly evidence: Evidence[];
  readonly notes: string[] = [];

  private readonly log = new EventLog();
  private readonly startMs = performance.now();
  private readonly hasVideo: boolean;
  private trace: EventListener | undefined;
  private ownSink: PanelSink | undefined;
  private endUs = 0;

  constructor(
    private readonly trial: Trial,
    private readonly options: TrialOptions,
    private readonly onEvent?: EventListener,
  ) {
    const { panel, hasOtherModes, scenario } = trial;
    const { without = [] } = options;
    this.profile = hasOtherModes ? { ...panel, datasheet: { ...panel.datasheet, timing: undefined } } : panel;
    this.model = modelOf(applyChanges(this.profile, scenario));
    this.hasVideo = !without.includes("video");
    this.seen = new Observation(this.hasVideo, this.model.behavior.pictureDelayUs);
    this.evidence = EVIDENCE.filter((kind) => !without.some((duty) => DUTY_EVIDENCE[duty] === kind));
  }

  /** Takes every event from `start` to `end`, findings included. The first one opens the trace. */
  readonly observe: EventListener = (event) => {
    const { traceFile } = this.options;
    if (traceFile !== undefined) this.trace ??= openTrace(traceFile);
    this.seen.observe(event);
    this.log.add(event);
    // The trace stays open for the verdict's own findings.
    if (event.type === "end") this.endUs = event.timeUs;
    else this.trace?.(event);
    this.onEvent?.(event);
  };

  /** The trial's panel in this process. It starts at the first call. */
  sink(): PanelSink {
    const { clock, without = [], waived = [] } = this.options;
    this.ownSink ??= new PanelSink(this.profile, {
      scenario: this.trial.scenario,
      wall: wallFor(clock),
      powered: without.includes("power"),
      waived,
      evidence: this.evidence,
      onEvent: this.observe,
    });
    return this.ownSink;
  }

  /** Closes the panel of `sink`, and judges the run. */
  finish(ending: Ending): RunResult {
    const sink = this.sink();
    // What a source leaves undone by being cut short is no mistake of its own.
    const findingsIfCut = "detail" in ending ? sink.findings() : undefined;
    sink.close();
    if (this.trial.isOwn)
      this.notes.push(...idleParts(this.trial.scenario, this.seen, sink.panel.faults?.idle() ?? []));
    return this.judge(ending, findingsIfCut ?? sink.findings(), sink.state().test);
  }

  /** For a panel that ran elsewhere, once `observe` has had its `end`. This completes the trace. */
  judge(ending: Ending, ruleFindings: Finding[], test: TestState | null): RunResult {
    const { trial, model, hasVideo, seen, endUs, notes } = this;
    const { waived = [], signal } = this.options;
    seen.test = test;
    const isPicturePossible = (): boolean => this.builtInSourceSucceeds();
    const judgement = judgeRun({ trial, model, hasVideo, waived, ending, seen, ruleFindings, isPicturePossible });
    for (const finding of signal?.aborted ? [] : judgement.findings) {
      if (!ruleFindings.some(({ rule }) => rule === finding.rule))
        this.trace?.({ type: "finding", timeUs: endUs, finding });
    }
    this.closeTrace();
    const durationMs = performance.now() - this.startMs;
    return { ...judgement, events: this.log.events(), output: ending.output, durationMs, notes };
  }

  /** In place of `judge`, for a run that says nothing about the source. */
  abandon(reason: string): RunResult {
    this.closeTrace();
    return { ...skipped(reason), isUnjudged: true, durationMs: performance.now() - this.startMs };
  }

  private closeTrace(): void {
    this.trace?.({ type: "end", timeUs: Math.max(this.endUs, this.log.events().at(-1)?.timeUs ?? 0) });
  }

  private builtInSourceSucceeds(): boolean {
    let hasPicture = false;
    const onEvent: EventListener = (event) => {
      hasPicture ||= event.type === "picture" && event.picture === "video";
    };
    return runSource(new PanelSink(this.profile, { scenario: this.trial.scenario, onEvent })) && hasPicture;
  }
}
