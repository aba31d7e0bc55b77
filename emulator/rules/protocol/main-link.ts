import { BITS, DPCD } from "../../dpcd/registers.ts";
import type { Transmitter } from "../../events.ts";
import { formatRate } from "../../text.ts";
import type { LinkSettings } from "../link-settings.ts";
import { type Handlers, type Rule, type RuleContext, type RuleSet, standard } from "../rule.ts";

const rules = {
  untrained: {
    id: "video-untrained",
    severity: "error",
    basis: `${standard("2.5.3.3")}. i915 and amdgpu go on after a failed training by design`,
    isCause: true,
    isSequel: true,
    needs: ["wire", "main-link"],
    trustsPanel: true,
    summary: "Start video only on a trained link. After an attempt that failed, this is a warning.",
  },
  mismatch: {
    id: "transmitter-mismatch",
    severity: "error",
    basis: standard("3.5.1.3"),
    isCause: true,
    isSequel: true,
    needs: ["wire", "main-link"],
    trustsPanel: true,
    summary:
      "Send the rate, lanes, pattern and levels that were written, by the time of the status read and of video. Judged where the source states them with `link`.",
  },
  seed: {
    id: "scrambler-seed-mismatch",
    isCause: true,
    severity: "error",
    basis: "Linux's drm_dp.h: DP_ALTERNATE_SCRAMBLER_RESET_ENABLE; Tegra's drm_dp_link_configure",
    needs: ["wire", "main-link"],
    trustsPanel: true,
    summary: "Scramble video with the seed that EDP_CONFIGURATION_SET selects.",
  },
} as const satisfies Record<string, Rule>;

function linkDifference(sent: Transmitter, { rateMbps, lanes }: LinkSettings): [string, string] | undefined {
  if (rateMbps && (sent.rateMbps ?? rateMbps) !== rateMbps)
    return [formatRate(sent.rateMbps ?? 0), formatRate(rateMbps)];
  if (lanes && (sent.lanes ?? lanes) !== lanes) return [`a lane count of ${sent.lanes}`, `${lanes}`];
  return undefined;
}

function driveDifference(sent: Transmitter, settings: LinkSettings): [string, string] | undefined {
  const { pattern, lanes = 0 } = settings;
  if (pattern !== undefined && pattern >= 0 && (sent.pattern ?? pattern) !== pattern)
    return [`pattern ${sent.pattern}`, `${pattern}`];
  if (sent.swing === undefined && sent.preEmphasis === undefined) return undefined;
  for (let lane = 0; lane < lanes; lane++) {
    for (const key of ["swing", "preEmphasis"] as const) {
      const stated = sent[key];
      const level = Array.isArray(stated) ? stated[lane] : stated;
      const written = settings.level(lane)?.[key];
      if (level === undefined || written === undefined || level === written) continue;
      return [`${key === "swing" ? key : "pre-emphasis"} ${level} on lane ${lane}`, `${written}`];
    }
  }
  return undefined;
}

function watch(context: RuleContext): Handlers {
  const { scene, model, report } = context;
  const { settings } = scene.training;
  let difference: [sent: string, written: string] | undefined;
  /** Whether the transmitter has had a pattern on at a status read of this attempt. */
  let wasSending = false;
  let statusUs = 0;
  let attemptUs = Number.NEGATIVE_INFINITY;
  let wasToldOfFailure = false;
  /** A fault has broken the link, or may have, and the source need not know yet. */
  let isBrokenByFault = false;

  function reportDifference(found: typeof difference, when: string, atUs?: number): void {
    // A source that was given a false rate table means another rate by the same entry.
    if (found && !scene.capabilities.isInDoubt)
      report(
        rules.mismatch,
        `the transmitter sent ${found[0]} ${when}`,
        `the source had written ${found[1]}`,
        "error",
        atUs,
      );
  }

  function judgeUntrained(): void {
    const isDirect = model?.isLvds && !scene.hasUsedAux;
    if (isDirect || scene.hasDoubtfulWrite || scene.power === "off" || scene.selfRefresh !== "inactive") return;
    const attempt = scene.training.current;
    const isExcused = (isBrokenByFault || (attemptUs >= 0 && scene.misledUs >= attemptUs)) && !wasToldOfFailure;
    // A source that has trained may clear the pattern just after video starts.
    const last = attempt?.rounds.at(-1);
    if (isExcused || (attempt && attempt.pattern > 1 && last?.passed !== false)) return;
    const when = attempt ? "during training" : wasToldOfFailure ? "after training had failed" : "on an untrained link";
    report(
      rules.untrained,
      `video started ${when}`,
      "the link must be trained first",
      !attempt && wasToldOfFailure ? "warning" : "error",
    );
  }

  return {
    onStart({ startUs }) {
      attemptUs = startUs;
      wasSending = false;
      wasToldOfFailure = false;
      isBrokenByFault = false;
    },
    onStatus(round) {
      statusUs = round.endUs;
      // A source may take its pattern off the wire, and then read the status once more, as msm does.
      const isParting = scene.transmitter.pattern === 0 && wasSending;
      wasSending ||= Boolean(scene.transmitter.pattern);
      difference = isParting
        ? undefined
        : (linkDifference(scene.transmitter, settings) ?? driveDifference(scene.transmitter, settings));
    },
    onRoundEnd() {
      reportDifference(difference, "in training", statusUs);
    },
    transmitter({ transmitter }) {
      const isKeptOn =
        scene.selfRefresh === "active" && scene.hasWritten(DPCD.PSR_EN_CFG, BITS.PSR_EN_CFG.MAIN_LINK_ACTIVE);
      if (isKeptOn && transmitter.lanes === 0) reportDifference(["nothing", "MAIN_LINK_ACTIVE"], "in self refresh");
    },
    onEnd({ outcome }) {
      wasToldOfFailure = outcome.endsWith("failed") && scene.power !== "unplugged";
    },
    fault({ effect }) {
      isBrokenByFault ||= Boolean(effect.lose || effect.channel || effect.unplugUs !== undefined || effect.registers);
    },
    finish() {
      attemptUs = Number.NEGATIVE_INFINITY;
      wasToldOfFailure = false;
      isBrokenByFault = false;
    },
    videoStart() {
      const found = scene.isRunning ? linkDifference(scene.transmitter, settings) : undefined;
      reportDifference(found, "as video started");
      if (!found && scene.link !== undefined && scene.link !== "trained") judgeUntrained();
    },
    picture({ picture }) {
      const { seed } = scene.transmitter;
      const isAsked = scene.hasWritten(
        DPCD.EDP_CONFIGURATION_SET,
        BITS.EDP_CONFIGURATION_SET.ALTERNATE_SCRAMBLER_RESET,
      );
      if (
        picture !== "static" ||
        !seed ||
        scene.capabilities.isInDoubt ||
        isAsked === undefined ||
        isAsked === (seed === "alternate")
      )
        return;
      const allowed = `EDP_CONFIGURATION_SET selects the ${isAsked ? "alternate" : "default"} one, so the panel shows static`;
      report(rules.seed, `video was scrambled with the ${seed} seed`, allowed);
    },
  };
}

export const mainLink = { title: "Main link", rules, watch } satisfies RuleSet;
