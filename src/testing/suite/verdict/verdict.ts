// From how a source ended, what the panel saw and what the rules found, to pass, fail or skip.
import { DPCD_1_4 } from "../../../../emulator/dpcd/capabilities.ts";
import type { Link } from "../../../../emulator/dpcd/link-fields.ts";
import type { Finding } from "../../../../emulator/events.ts";
import { modeMbps } from "../../../../emulator/panel/usable-links.ts";
import { modelOf, type PanelModel } from "../../../../emulator/profile/model.ts";
import { fallback } from "../../../../emulator/rules/protocol/fallback.ts";
import { formatDuration, formatLink, plural } from "../../../../emulator/text.ts";
import { isChannelIdle } from "./idle-parts.ts";
import type { Observation } from "./observation.ts";
import { OUTCOME_RULES, outcomeFinding } from "./outcome-rules.ts";
import {
  ableTransmitters,
  lawfulTransmitters,
  strongestTransmitter,
  withKnownRates,
  withLaterChannel,
  workingLink,
  workingLinks,
} from "./reach.ts";
import type { Ending, Judgement, Trial } from "./trial.ts";

/** A source has this long to answer an interrupt, so a shorter loss proves nothing. */
const INTERRUPT_DEADLINE_US = 100_000;

export interface Run {
  trial: Trial;
  /** The panel with the scenario's changes. */
  model: PanelModel;
  hasVideo: boolean;
  waived: readonly string[];
  ending: Ending;
  seen: Observation;
  ruleFindings: Finding[];
  /** Costs a run of the built-in source. */
  isPicturePossible(): boolean;
}

/** A finding, or the reason why the run decides nothing. */
type Outcome = Finding | string | undefined;

const goalOf = ({ hasVideo }: Run): string => (hasVideo ? "a picture" : "a trained link");
const lastRequestUs = ({ seen }: Run): number => seen.lastRequestUs ?? seen.endUs;

/** A panel that starts in D3 stands for one that was put there. A source that has no use for D3 never meets that. */
const isLawful = ({ trial, seen }: Run): boolean =>
  (trial.scenario.lawful ?? true) && (seen.hasUsedPowerStates || !seen.hasStartedAsleep);

/** A source that reads no EDID knows only the mode of the panel that it was written for. */
const keepsOwnMode = ({ trial, seen }: Run): boolean => trial.hasOtherModes === true && !seen.hasReadEdid;

/** A link that is open to this source whatever unstated limits it has, or why there may be none. */
function wayToSucceed(run: Run, model: PanelModel): Link | string {
  const { trial, seen } = run;
  const panel = modelOf(trial.panel);
  const mbps = modeMbps(keepsOwnMode(run) ? panel : model);
  if (!Number.isFinite(mbps)) return "the panel's EDID gives no sound mode";
  const lawful = lawfulTransmitters({ ...seen.flaggedLimits, ...seen.limits }, seen.linksTried);
  const transmitters = ableTransmitters(panel, lawful, modeMbps(panel));
  const links = transmitters.map((transmitter) => workingLink(model, transmitter, mbps));
  if (!links[0] || links.includes(undefined))
    return "no link that carries the mode is within the limits that the source states, or may have where it states none";
  // A source may lack what the named panel does not need.
  const lacksRates = transmitters.some(
    (transmitter) =>
      !workingLink(model, withKnownRates(transmitter, model, seen), mbps) &&
      workingLink(panel, withKnownRates(transmitter, panel, seen), modeMbps(panel)),
  );
  return lacksRates
    ? "the source never read the rate table or the extended capabilities that show the rate it needed"
    : links[0];
}

/** No standard that we have asks a source to go faster or wider after a failure, or narrower before DPCD 1.4. */
function missedNoFallback({ model, seen: { linksTried } }: Run): boolean {
  if (linksTried.length === 0) return false;
  const fastestMbps = Math.max(...linksTried.map(({ rateMbps }) => rateMbps));
  const ratesMbps = model.ratesMbps.filter((rate) => rate <= fastestMbps);
  const widths = linksTried.map(({ lanes }) => lanes);
  const narrowest = model.capabilities.revision >= DPCD_1_4 ? 1 : Math.min(...widths, model.capabilities.maxLanes);
  const transmitter = { ...strongestTransmitter(model), ratesMbps, lanes: Math.max(...widths) };
  return ratesMbps.length > 0 && workingLinks(model, transmitter, 0).every(({ lanes }) => lanes < narrowest);
}

function howFarItGot({ seen, model }: Run): string {
  if (seen.rounds === 0) return "without switching VDD on (--without power says that it does not)";
  const tried = seen.linksTried.slice(0, 6).map(({ rateMbps, lanes }) => formatLink(rateMbps, lanes));
  if (tried.length > 0) return `after trying ${tried.join(", ")}`;
  if (seen.hasAskedReadyPanel || (model.isLvds && seen.requests === 0)) return "before any training";
  return `with no request after HPD rose, which takes this panel ${formatDuration(model.behavior.hpdDelayUs)} from VDD`;
}

function judgeGivingUp(run: Run): Outcome {
  const { trial, model, seen } = run;
  const { expect = "if-possible", conditions = [] } = trial;
  if (expect === "orderly-end") return undefined;
  if (seen.goodRounds > 0) {
    // Giving up on a link that was lost later is judged as that.
    if (seen.firstLossUs !== undefined) return undefined;
    const what = `the source gave up, though the panel had ${goalOf(run)}`;
    return outcomeFinding(OUTCOME_RULES.gaveUp, lastRequestUs(run), what, "one good round is a success");
  }
  const excuse = conditions.find((condition) => condition.excuses && !condition.isMet(seen, model));
  if (excuse) return excuse.unmet;
  const isHopeless = (): boolean =>
    !workingLink(model, strongestTransmitter(model), modeMbps(model)) || !run.isPicturePossible();
  if (expect === "if-possible" && isHopeless()) return undefined;
  const way = wayToSucceed(run, model);
  if (typeof way === "string") return way;
  const what = `the source gave up ${howFarItGot(run)}`;
  const allowed = `${goalOf(run)} was possible, as on ${formatLink(way.rateMbps, way.lanes)}`;
  return outcomeFinding(
    OUTCOME_RULES.gaveUp,
    lastRequestUs(run),
    what,
    allowed,
    missedNoFallback(run) ? "warning" : "error",
  );
}

function whyNoPicture({ seen, hasVideo, model }: Run): string {
  if (seen.pictures.has("static"))
    return "the panel showed only static, as the two ends disagree on the scrambler seed";
  if (!seen.hasTrained && (seen.requests > 0 || !model.isLvds || !hasVideo)) return "the link was never trained";
  if (!seen.hasSentVideo) return "it sent no video (--without video says that it does none)";
  const delay = formatDuration(model.behavior.pictureDelayUs);
  return `the panel never had the ${delay} of valid video that it needs for a picture`;
}

function judgeFalseSuccess(run: Run): Finding {
  const { seen } = run;
  // Even on an odd panel, a source that was told of a failed training knows better.
  const couldNotKnow = seen.wasMisled || (seen.hasTrained && seen.hasSentVideo);
  return outcomeFinding(
    OUTCOME_RULES.noPicture,
    lastRequestUs(run),
    `the source reported success, but ${whyNoPicture(run)}`,
    `without ${goalOf(run)} it must report that it gave up`,
    !isLawful(run) && couldNotKnow ? "warning" : "error",
  );
}

function judgeAfterSuccess(run: Run): Outcome {
  const { trial, seen, model } = run;
  const unlessExcused = (finding: Finding): Outcome => {
    const way = wayToSucceed(run, withLaterChannel(model, trial.scenario));
    return typeof way === "string" ? way : finding;
  };
  if (trial.expect === "both-rounds" && seen.goodRounds < 2) {
    if (seen.rounds < 2) return "the source powered the panel only once";
    const what = `the panel had ${goalOf(run)} in only one of ${plural(seen.rounds, "power cycle")}`;
    return unlessExcused(
      outcomeFinding(OUTCOME_RULES.roundFailed, seen.failedRoundUs, what, "both rounds could have had one"),
    );
  }
  if (trial.expect !== "recovery") return undefined;
  if (seen.firstLossUs === undefined) return "the scenario took nothing from the source's link";
  if (!seen.lastingLoss) return undefined;
  const { fromUs, untilUs } = seen.lastingLoss;
  if (untilUs - fromUs < INTERRUPT_DEADLINE_US) return "the source shut down before it had to answer the interrupt";
  const what = `the link was lost at ${formatDuration(fromUs)}, and stayed so for ${formatDuration(untilUs - fromUs)}`;
  return unlessExcused(
    outcomeFinding(OUTCOME_RULES.notRecovered, untilUs, what, `the source could have had ${goalOf(run)} again`),
  );
}

/** The findings that stand on any panel, however odd. */
function judgeEnding(run: Run): Finding | undefined {
  const { ending, seen } = run;
  if (ending.kind === "crashed") {
    const allowed = "it must end by reporting success or that it gave up";
    return outcomeFinding(OUTCOME_RULES.crashed, seen.endUs, `the source ${ending.detail}`, allowed);
  }
  if (ending.kind === "hung") {
    return outcomeFinding(OUTCOME_RULES.hung, seen.endUs, `the source ${ending.detail}`, "every loop must end");
  }
  if (!seen.hasActed) {
    const allowed = "a command must connect to the socket in EDP_SINK_SOCKET, and bring the panel up";
    return outcomeFinding(OUTCOME_RULES.absent, seen.endUs, "the source ended without touching the panel", allowed);
  }
  return ending.kind === "succeeded" && seen.goodRounds === 0 ? judgeFalseSuccess(run) : undefined;
}

function judgeExpectation(run: Run): Outcome[] {
  const { trial, ending, seen, model } = run;
  const givingUp = ending.kind === "gave-up" ? judgeGivingUp(run) : undefined;
  if (seen.goodRounds === 0) return [givingUp];
  return [givingUp, judgeAfterSuccess(run), ...(trial.checks ?? []).map((check) => check(seen, model))];
}

function untestedReason({ trial, seen, model }: Run): string | undefined {
  const unmet = trial.conditions?.find((condition) => !condition.isMet(seen, model));
  if (unmet) return unmet.unmet;
  if (isChannelIdle(trial.scenario, seen)) return "no entry of the channel fits a link that the source tried";
  return trial.scenario.faults?.length && !seen.hasFaultFired ? "the fault never fired" : undefined;
}

export function judgeRun(run: Run): Judgement {
  const firm = judgeEnding(run);
  const outcomes = firm ? [] : judgeExpectation(run);
  // That rule goes by the EDID's mode.
  const ruleFindings = run.ruleFindings.filter(({ rule }) => rule !== fallback.rules.missing.id || !keepsOwnMode(run));
  const others = [...ruleFindings, ...outcomes.filter((outcome) => typeof outcome === "object")];
  const findings = others
    .map((finding): Finding => (isLawful(run) ? finding : { ...finding, severity: "warning" }))
    .concat(firm ?? [])
    .filter(({ rule }) => !run.waived.includes(rule));
  if (findings.some(({ severity }) => severity === "error")) return { verdict: "fail", findings };
  const reason = untestedReason(run) ?? outcomes.find((outcome) => typeof outcome === "string");
  return reason === undefined ? { verdict: "pass", findings } : { verdict: "skip", findings, reason };
}
