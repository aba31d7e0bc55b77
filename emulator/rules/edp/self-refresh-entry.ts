// What must hold when a source enters self refresh or Panel Replay.
import { BITS, DPCD, field } from "../../dpcd/registers.ts";
import type { SelfRefreshAction, VideoMode } from "../../events.ts";
import { formatDuration } from "../../text.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";

const basis = "i915's intel_psr.c and amdgpu's link_edp_panel_control.c";
const needs = ["wire", "main-link"] as const;

const rules = {
  notEnabled: {
    id: "psr-not-enabled",
    severity: "error",
    basis,
    needs,
    trustsPanel: true,
    summary: "Enable self refresh in PSR_EN_CFG before entering it.",
  },
  replayNotEnabled: {
    id: "replay-not-enabled",
    severity: "error",
    basis,
    needs,
    trustsPanel: true,
    summary: "Enable Panel Replay in PANEL_REPLAY_CONFIG, or in AMD's own register, before entering it.",
  },
  withoutAlpm: {
    id: "psr2-without-alpm",
    severity: "error",
    basis,
    needs,
    trustsPanel: true,
    summary: "Enable ALPM before entering self refresh 2.",
  },
  setup: {
    id: "psr-setup-time",
    severity: "error",
    basis,
    needs,
    trustsPanel: true,
    summary:
      "Enter self refresh only if the panel's set-up time fits the vertical blank, or with FRAME_CAPTURE set. For version 1, or where only the spare line is missing, this is a warning.",
  },
  conditions: {
    id: "psr-conditions",
    severity: "warning",
    basis: "i915's intel_psr_compute_config and psr2_granularity_check. amdgpu asks less, so this is a warning",
    needs,
    summary:
      "Enter self refresh only on a panel with SET_POWER and a valid set-up time, at a fixed refresh rate. Version 2 needs Y coordinates, the link off, and a granularity that divides the picture.",
  },
  noPicture: {
    id: "psr-without-picture",
    severity: "warning",
    basis: "Inferred: the panel captures the frame that it shows",
    needs,
    summary: "Enter self refresh or Panel Replay only while the panel shows video.",
  },
} as const satisfies Record<string, Rule>;

const CONFIG = BITS.PSR_EN_CFG;
const CAPS = BITS.PSR_CAPS;
const REPLAY = BITS.PANEL_REPLAY_CONFIG;
const INVALID_SETUP_CODE = 7;
const FIRST_WITH_Y_COORDINATES = 3;
const USUAL_GRANULARITY = 4;

function judgeSetupTime({ scene, report }: RuleContext, { vTotal, vActive, hTotal, clockKhz }: VideoMode): void {
  const neededUs = scene.capabilities.from(DPCD.PSR_CAPS)?.selfRefreshSetupUs ?? 0;
  const lineUs = (hTotal * 1000) / clockKhz;
  const lines = vTotal - vActive;
  if (Math.ceil(neededUs / lineUs) < lines || scene.hasWritten(DPCD.PSR_EN_CFG, CONFIG.FRAME_CAPTURE)) return;
  const isFirm = neededUs > lines * lineUs && scene.hasWritten(DPCD.PSR_EN_CFG, CONFIG.ENABLE_PSR2);
  const seen = `self refresh was entered with a vertical blank of ${formatDuration(lines * lineUs)}`;
  report(
    rules.setup,
    seen,
    `the panel needs ${formatDuration(neededUs)} to set up, and a line to spare`,
    isFirm ? "error" : "warning",
  );
}

/** `at` is the X granularity, which the Y granularity follows. */
function judgeGranularity({ scene, report }: RuleContext, mode: VideoMode, at: number, isStated: unknown): void {
  const byte = (address: number): number => scene.capabilities.byteAt(address) ?? 0;
  const x = (isStated ? byte(at) | (byte(at + 1) << 8) : 0) || USUAL_GRANULARITY;
  const y = isStated ? byte(at + 2) || 1 : USUAL_GRANULARITY;
  // 0xffff stands for whole lines.
  if ((mode.hActive % x === 0 || x === 0xffff) && mode.vActive % y === 0) return;
  const seen = `selective update was entered on a picture of ${mode.hActive}×${mode.vActive}`;
  report(rules.conditions, seen, `the panel's granularity, ${x}×${y}, does not divide it`);
}

function judgeSelfRefresh(context: RuleContext): void {
  const { scene, report } = context;
  const { video, capabilities } = scene;
  const caps = capabilities.byteAt(DPCD.PSR_CAPS) ?? 0;
  const isVersion2 = scene.hasWritten(DPCD.PSR_EN_CFG, CONFIG.ENABLE_PSR2) && capabilities.from()?.selfRefresh === 2;
  const hasCoordinates =
    (capabilities.byteAt(DPCD.PSR_SUPPORT) ?? 0) >= FIRST_WITH_Y_COORDINATES && caps & CAPS.Y_COORDINATE_REQUIRED;
  const lacks: [isLacking: unknown, what: string][] = [
    [
      !((capabilities.byteAt(DPCD.EDP_GENERAL_CAP_1) ?? 0) & BITS.EDP_GENERAL_CAP_1.SET_POWER),
      "EDP_GENERAL_CAP_1 does not advertise SET_POWER",
    ],
    [field(caps, CAPS.SETUP_TIME) === INVALID_SETUP_CODE, "PSR_CAPS gives no valid set-up time"],
    [video && (video.vTotalMax ?? 0) > video.vTotal, "the refresh rate varies"],
    [
      isVersion2 && scene.hasWritten(DPCD.PSR_EN_CFG, CONFIG.MAIN_LINK_ACTIVE),
      "PSR_EN_CFG says that the link stays on",
    ],
    [isVersion2 && !hasCoordinates, "the panel takes no Y coordinates"],
  ];
  const [, what] = lacks.find(([isLacking]) => isLacking) ?? [];
  if (what)
    report(rules.conditions, `the source entered self refresh ${isVersion2 ? 2 : 1} although ${what}`, "i915 does not");
  if (
    scene.hasWritten(DPCD.PSR_EN_CFG, CONFIG.ENABLE_PSR2) &&
    scene.hasWritten(DPCD.RECEIVER_ALPM_CONFIG, BITS.RECEIVER_ALPM_CONFIG.ALPM_ENABLE) === false
  ) {
    report(
      rules.withoutAlpm,
      "the source entered self refresh 2 without ALPM",
      "RECEIVER_ALPM_CONFIG must enable it first",
    );
  }
  if (video) judgeSetupTime(context, video);
  if (video && isVersion2)
    judgeGranularity(context, video, DPCD.PSR2_SU_X_GRANULARITY, caps & CAPS.SU_GRANULARITY_REQUIRED);
}

function watch(context: RuleContext): Handlers {
  const { scene, report } = context;
  let isShowing: boolean | undefined;
  /** A fault has come since power-on, so the source need not know that there is no picture. */
  let isDisturbed = false;

  function judgeEntry({ type, action }: { type: "psr" | "replay"; action: SelfRefreshAction }): void {
    if (action !== "enter") return;
    const hasPsr = scene.hasWritten(DPCD.PSR_EN_CFG, CONFIG.ENABLE);
    const hasAmdReplay = scene.hasWritten(DPCD.AMD_REPLAY_CONFIG, BITS.AMD_REPLAY_CONFIG.ENABLE);
    const hasReplay = hasAmdReplay || scene.hasWritten(DPCD.PANEL_REPLAY_CONFIG, REPLAY.ENABLE);
    const offered = scene.capabilities.from();
    // A driver that runs both on one engine may call either self refresh.
    if (type === "psr" && hasPsr === false && hasReplay === false) {
      report(rules.notEnabled, "the source entered self refresh", "PSR_EN_CFG has not enabled it");
    } else if (type === "replay" && hasReplay === false) {
      report(rules.replayNotEnabled, "the source entered Panel Replay", "PANEL_REPLAY_CONFIG has not enabled it");
    }
    const isSelfRefresh = type === "psr" && hasPsr && offered?.selfRefresh;
    if (isSelfRefresh) judgeSelfRefresh(context);
    else if (offered?.replay && scene.video && scene.hasWritten(DPCD.PANEL_REPLAY_CONFIG, REPLAY.SELECTIVE_UPDATE)) {
      const isStated =
        (scene.capabilities.byteAt(DPCD.PANEL_REPLAY_CAPABILITY) ?? 0) &
        BITS.PANEL_REPLAY_CAPABILITY.SU_GRANULARITY_REQUIRED;
      if (isStated) judgeGranularity(context, scene.video, DPCD.PANEL_REPLAY_X_GRANULARITY, true);
    }
    if (
      (isSelfRefresh || (type === "replay" && hasReplay)) &&
      isShowing === false &&
      !isDisturbed &&
      !scene.hasDoubtfulWrite
    ) {
      report(
        rules.noPicture,
        "the source entered self refresh before the panel showed video",
        "there is no frame to keep",
      );
    }
  }

  return {
    psr: judgeEntry,
    replay: judgeEntry,
    picture({ picture }) {
      isShowing = picture === "video" || picture === "self-refresh";
    },
    fault() {
      isDisturbed = true;
    },
    finish() {
      isDisturbed = false;
    },
  };
}

export const selfRefreshEntry = { title: "Entering self refresh and Panel Replay", rules, watch } satisfies RuleSet;
