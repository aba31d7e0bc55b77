// Runs one scenario against one source, and judges it. The suite and the search for odd panels both stand on this.

import { EVIDENCE, type EventListener, type Evidence } from "../../../../emulator/events.ts";
import { applyChanges } from "../../../../emulator/profile/compose.ts";
import { modelOf } from "../../../../emulator/profile/model.ts";
import type { Profile } from "../../../../emulator/profile/schema.ts";
import type { Scenario } from "../../../../emulator/scenario/schema.ts";
import { PanelSink } from "../../../../emulator/sink/panel-sink.ts";
import { wallFor } from "../../../connect/in-process/real-time.ts";
import { openTrace } from "../../../files/trace/writer.ts";
import { runSource } from "../../source/source.ts";
import { Observation } from "../verdict/observation.ts";
import type { Duty, Source, Trial, TrialOptions, TrialResult } from "../verdict/trial.ts";
import { judgeRun } from "../verdict/verdict.ts";
import { runCommand } from "./command-source.ts";
import { EventLog } from "./event-log.ts";
import { runFunction } from "./function-source.ts";
import { Watchdog } from "./watchdog.ts";

export const DEFAULT_TIMEOUT_MS = 10_000;
export const MAX_TIMEOUT_MS = 86_400_000;
/** Over ten seconds of a busy AUX channel. A loop is found sooner this way, and at the same place in every run. */
const MAX_REQUESTS = 100_000;

const DUTY_WORDS: Record<Duty, string> = { power: "switch the panel's power", hpd: "serve HPD", video: "send video" };
const DUTY_EVIDENCE: Record<Duty, Evidence | undefined> = { power: undefined, hpd: "hpd", video: "backlight" };

/** The duties without which a source cannot meet this scenario, or answer it. */
function dutiesOf({ faults = [], behavior }: Scenario): Duty[] {
  const duties: Duty[] = behavior?.minOffUs ? ["power"] : [];
  for (const { when, do: effect } of faults) {
    const { hpdLowUs, hpdHighUs, unplugUs, selfRefreshError, requestTraining, requestEdidChecksum } = effect;
    if (when?.after === "power-on" || hpdHighUs) duties.push("power");
    if (hpdLowUs || hpdHighUs || unplugUs || selfRefreshError || requestTraining || requestEdidChecksum)
      duties.push("hpd");
    if (when?.after === "video" || when?.after === "self-refresh") duties.push("video");
  }
  return duties;
}

/** Why a source without these duties is not even started, if it is not. */
export function missingDutyReason(trial: Trial, without: readonly Duty[]): string | undefined {
  const duties = [...(trial.needs ?? []), ...dutiesOf(trial.scenario)];
  const missing = without.find((duty) => duties.includes(duty));
  return missing && `the source does not ${DUTY_WORDS[missing]} (--without ${missing})`;
}

function profileOf({ panel, hasOtherModes }: Trial): Profile {
  return hasOtherModes ? { ...panel, datasheet: { ...panel.datasheet, timing: undefined } } : panel;
}

function builtInSourceSucceeds(trial: Trial): boolean {
  let hasPicture = false;
  const onEvent: EventListener = (event) => {
    hasPicture ||= event.type === "picture" && event.picture === "video";
  };
  return runSource(new PanelSink(profileOf(trial), { scenario: trial.scenario, onEvent })) && hasPicture;
}

/** Rejects with an InputError where the command cannot be started, or the trace cannot be written. */
export async function runTrial(source: Source, trial: Trial, options: TrialOptions = {}): Promise<TrialResult> {
  const { without = [], waived = [], clock = "virtual", timeoutMs = DEFAULT_TIMEOUT_MS, traceFile, signal } = options;
  signal?.throwIfAborted();
  const reason = missingDutyReason(trial, without);
  if (reason) return { verdict: "skip", findings: [], reason, events: [], output: "", durationMs: 0 };

  const startMs = performance.now();
  const { scenario } = trial;
  const profile = profileOf(trial);
  const model = modelOf(applyChanges(profile, scenario));
  const hasVideo = !without.includes("video");
  const seen = new Observation(hasVideo, model.behavior.pictureDelayUs);
  const log = new EventLog();
  const watchdog = new Watchdog(timeoutMs);
  let trace: EventListener | undefined;
  let endUs = 0;
  let sink: PanelSink | undefined;

  const onEvent: EventListener = (event) => {
    seen.observe(event);
    log.add(event);
    // The trace stays open for the verdict's own findings.
    if (event.type === "end") endUs = event.timeUs;
    else trace?.(event);
    if (seen.requests === MAX_REQUESTS && clock === "virtual")
      watchdog.bark(`was still going after ${MAX_REQUESTS.toLocaleString("en")} AUX requests`);
  };
  const getSink = (): PanelSink => {
    if (sink) return sink;
    trace = traceFile === undefined ? undefined : openTrace(traceFile);
    const evidence = EVIDENCE.filter((kind) => !without.some((duty) => DUTY_EVIDENCE[duty] === kind));
    sink = new PanelSink(profile, {
      scenario,
      wall: wallFor(clock),
      powered: without.includes("power"),
      waived,
      evidence,
      onEvent,
    });
    return sink;
  };

  const interrupt = (): void => watchdog.bark("was interrupted");
  signal?.addEventListener("abort", interrupt);
  const running =
    typeof source === "function" ? runFunction(source, getSink(), watchdog) : runCommand(source, getSink, watchdog);
  const ending = await running.finally(() => {
    watchdog.stop();
    signal?.removeEventListener("abort", interrupt);
  });
  // What a source leaves undone by being cut short is no mistake of its own.
  const findingsIfCut = "detail" in ending ? getSink().findings() : undefined;
  getSink().close();

  seen.test = getSink().state().test;
  const ruleFindings = findingsIfCut ?? getSink().findings();
  const isPicturePossible = (): boolean => builtInSourceSucceeds(trial);
  const judgement = judgeRun({ trial, model, hasVideo, waived, ending, seen, ruleFindings, isPicturePossible });
  for (const finding of signal?.aborted ? [] : judgement.findings) {
    if (!ruleFindings.some(({ rule }) => rule === finding.rule)) trace?.({ type: "finding", timeUs: endUs, finding });
  }
  trace?.({ type: "end", timeUs: endUs });
  signal?.throwIfAborted();
  return { ...judgement, events: log.events(), output: ending.output, durationMs: performance.now() - startMs };
}
