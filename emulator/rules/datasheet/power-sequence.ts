import { formatDuration } from "../../text.ts";
import { hostDelayUs } from "../deadline.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";
import { judgeStep, reportOrder } from "./steps.ts";

const basis = "The panel's datasheet: power sequence";
const severity = "error";

const rules = {
  rise: {
    id: "vdd-rise-time",
    severity,
    basis,
    needs: ["power"],
    summary: "Raise VDD within the rise time (T1), where the source states one.",
  },
  fall: {
    id: "vdd-fall-time",
    severity,
    basis,
    needs: ["power"],
    summary: "Drop VDD within the fall time (eDP T11), where the source states one.",
  },
  offTime: {
    id: "vdd-off-time",
    severity,
    basis,
    needs: ["power"],
    summary: "Leave VDD off for the off time (eDP T12) before raising it again.",
  },
  vddToVideo: {
    id: "vdd-to-video",
    severity,
    basis,
    needs: ["power", "main-link"],
    summary: "Start video in time after VDD, on an LVDS panel that is driven without a bridge.",
  },
  videoToVddOff: {
    id: "video-to-vdd-off",
    severity,
    basis,
    needs: ["power", "main-link"],
    summary:
      "Drop VDD in time after the end of video (eDP T10). Behind a bridge, an LVDS panel's limit is the bridge's.",
  },
  backlightEarly: {
    id: "backlight-too-early",
    severity,
    basis,
    needs: ["backlight", "main-link"],
    summary: "Light the backlight only once the picture is stable (eDP T8).",
  },
  backlightLate: {
    id: "backlight-off-too-late",
    severity,
    basis,
    needs: ["backlight", "main-link"],
    summary: "Darken the backlight before video ends (eDP T9). Recovering a link and self refresh are exempt.",
  },
} as const satisfies Record<string, Rule>;

/** The 100 ms in which a source must answer an interrupt, and the 200 ms that we allow it for what follows. */
const RECOVERY_US = 300_000;

function watch(context: RuleContext): Handlers {
  const { model, start, scene } = context;
  const sequence = model?.datasheet.sequence;
  if (!model || !sequence) return {};

  let vddUpUs: number | undefined;
  let vddDownUs: number | undefined;
  let videoUpUs: number | undefined;
  let videoDownUs: number | undefined;
  let lightDownUs: number | undefined;
  let hasHadVideo = false;
  let hasHadHpd = false;
  let isLightOn = false;
  /** Until then the source may stop video to recover: its link is lost or was off, or the panel has just called. */
  let recoveringUntilUs = 0;
  let isSelfRefreshing = false;
  let picture = "none";

  const isRecovering = (): boolean => context.clock.nowUs < recoveringUntilUs;
  const isFirstPowered = (): boolean => start.powered === true && scene.isWhole && vddDownUs === undefined;
  const ownsVideoLimits = (): boolean => !(model.isLvds && scene.hasUsedAux);

  function judgeLightOn(timeUs: number): void {
    if (picture === "self-test" || isSelfRefreshing) return;
    // amdgpu sets its own enable bit before video, on panels that were made for it.
    if (scene.vendor === "amd" && model?.capabilities.vendorBacklights.amd) return;
    if (videoUpUs === undefined) {
      reportOrder(
        context,
        "videoToBacklight",
        rules.backlightEarly,
        "the backlight came on with no video",
        "video first",
      );
      return;
    }
    const limit = sequence?.videoToBacklight;
    const longestMs = sequence?.videoToPicture?.maxMs ?? 0;
    // A source may wait out the longest time to a picture, or ask SINK_STATUS and go sooner.
    if (!limit || picture === "video" || timeUs - videoUpUs >= longestMs * 1000) {
      judgeStep(context, "videoToBacklight", videoUpUs, timeUs, rules.backlightEarly);
      return;
    }
    const minMs = Math.max(limit.minMs ?? 0, longestMs);
    context.measure({
      step: "videoToBacklight",
      limit: { ...limit, minMs },
      startUs: videoUpUs,
      endUs: timeUs,
      isWithinLimit: false,
    });
    const seen = `the backlight came on ${formatDuration(timeUs - videoUpUs)} after video, before the picture`;
    reportOrder(
      context,
      "videoToBacklight",
      rules.backlightEarly,
      seen,
      `it wait for the picture, which may take ${longestMs} ms`,
    );
  }

  function judgeVideoEnd(timeUs: number): void {
    if (isRecovering() || isSelfRefreshing || vddUpUs === undefined) return;
    if (isLightOn) {
      reportOrder(
        context,
        "backlightOffToVideoOff",
        rules.backlightLate,
        "video ended with the backlight on",
        "the backlight dark first",
      );
    } else if (lightDownUs !== undefined) {
      judgeStep(context, "backlightOffToVideoOff", lightDownUs, timeUs, rules.backlightLate);
    }
  }

  return {
    vdd({ timeUs, on, rampUs }) {
      if (on) {
        const riseStartUs = timeUs - (rampUs ?? 0);
        if (vddDownUs !== undefined) judgeStep(context, "offTime", vddDownUs, riseStartUs, rules.offTime);
        if (rampUs !== undefined) judgeStep(context, "vddRise", riseStartUs, timeUs, rules.rise);
        vddUpUs = timeUs;
      } else {
        if (videoDownUs !== undefined && videoUpUs === undefined && !isSelfRefreshing && ownsVideoLimits()) {
          judgeStep(context, "videoOffToVddOff", videoDownUs, timeUs, rules.videoToVddOff);
        }
        vddDownUs = timeUs + (rampUs ?? 0);
        if (rampUs !== undefined) judgeStep(context, "vddFall", timeUs, vddDownUs, rules.fall);
        vddUpUs = undefined;
      }
      videoDownUs = undefined;
      lightDownUs = undefined;
      hasHadVideo = false;
      hasHadHpd = false;
    },
    hpd({ timeUs, high }) {
      const isFirstRise = high && !hasHadHpd;
      if (high && !hasHadHpd && vddUpUs !== undefined && !isFirstPowered())
        judgeStep(context, "vddToHpd", vddUpUs, timeUs);
      if (high) hasHadHpd = true;
      recoveringUntilUs = Math.max(
        recoveringUntilUs,
        hasHadHpd && !isFirstRise ? timeUs + RECOVERY_US + hostDelayUs(context) : 0,
      );
    },
    power({ state }) {
      if (state === "unplugged") recoveringUntilUs = Number.POSITIVE_INFINITY;
      // A panel in D3 takes no video, whatever the source goes on sending.
      if (state === "D3" && isLightOn && videoUpUs !== undefined && !isRecovering() && !isSelfRefreshing) {
        const seen = "the source put the panel into D3 under a lit picture";
        reportOrder(context, "backlightOffToVideoOff", rules.backlightLate, seen, "the backlight dark first");
        recoveringUntilUs = Number.POSITIVE_INFINITY;
      }
    },
    link({ lost, state, timeUs }) {
      if (lost) recoveringUntilUs = Number.POSITIVE_INFINITY;
      else if (state === "trained" && isRecovering()) recoveringUntilUs = timeUs + RECOVERY_US + hostDelayUs(context);
    },
    "self-refresh"({ state }) {
      isSelfRefreshing = state !== "inactive";
      if (!isSelfRefreshing && scene.link === "idle") recoveringUntilUs = Number.POSITIVE_INFINITY;
    },
    picture(event) {
      const { timeUs } = event;
      if (
        picture === "none" &&
        event.picture === "black" &&
        vddUpUs !== undefined &&
        !hasHadVideo &&
        !isFirstPowered()
      ) {
        judgeStep(context, "vddToBlack", vddUpUs, timeUs);
      }
      if (picture === "black" && event.picture === "video" && videoUpUs !== undefined && !isRecovering()) {
        judgeStep(context, "videoToPicture", videoUpUs, timeUs);
      }
      picture = event.picture;
    },
    video({ timeUs, mode }) {
      if (mode && videoUpUs === undefined) {
        if (!hasHadVideo && vddUpUs !== undefined && !isFirstPowered() && ownsVideoLimits()) {
          judgeStep(context, "vddToVideo", vddUpUs, timeUs, rules.vddToVideo);
        }
        videoUpUs = timeUs;
        hasHadVideo = true;
        recoveringUntilUs = 0;
      } else if (!mode && videoUpUs !== undefined) {
        judgeVideoEnd(timeUs);
        videoUpUs = undefined;
        // Video that ends for a recovery is not the end that the power-down limit counts from.
        videoDownUs = (isRecovering() && isLightOn) || isSelfRefreshing ? undefined : timeUs;
        lightDownUs = undefined;
      }
    },
    light({ timeUs, enabled }) {
      if (enabled && !isLightOn && vddUpUs !== undefined) judgeLightOn(timeUs);
      if (!enabled && isLightOn) lightDownUs = timeUs;
      isLightOn = enabled;
    },
  };
}

export const powerSequence = { title: "Power sequence", rules, watch } satisfies RuleSet;
