import { BITS, DPCD } from "../../dpcd/registers.ts";
import type { VideoMode } from "../../events.ts";
import { SELF_REFRESH_ERROR_BITS } from "../../panel/self-refresh.ts";
import type { SelfRefreshError } from "../../scenario/vocabulary.ts";
import { formatDuration } from "../../text.ts";
import { Deadline } from "../deadline.ts";
import { INTERRUPT_REGISTERS, REACTION_US, servesInterrupt } from "../protocol/interrupts.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";
import type { Transaction } from "../transaction.ts";

const basis = "i915's intel_psr.c and amdgpu's dc_link.c";
const needs = ["wire", "main-link"] as const;

const rules = {
  unsupported: {
    id: "psr-unsupported",
    severity: "error",
    basis,
    needs: [],
    trustsPanel: true,
    summary: "Enable self refresh, and its version 2, only if PSR_SUPPORT advertises it.",
  },
  alpm: {
    id: "alpm-unsupported",
    severity: "error",
    basis: "i915's intel_psr_init_dpcd",
    needs: [],
    trustsPanel: true,
    summary: "Enable ALPM only if RECEIVER_ALPM_CAP advertises it.",
  },
  notEnabled: {
    id: "psr-not-enabled",
    severity: "error",
    basis,
    needs,
    trustsPanel: true,
    summary: "Enable self refresh in PSR_EN_CFG before entering it.",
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
    summary: "Enter self refresh only if the panel's set-up time fits the vertical blank, or with FRAME_CAPTURE set.",
  },
  noPicture: {
    id: "psr-without-picture",
    severity: "warning",
    basis: "Inferred: the panel captures the frame that it shows",
    needs,
    summary: "Enter self refresh only while the panel shows video.",
  },
  error: {
    id: "psr-error-ignored",
    severity: "error",
    basis: "i915's intel_psr_short_pulse and amdgpu's handle_hpd_irq_psr_sink",
    needs: ["wire", "hpd"],
    trustsPanel: true,
    summary:
      "On an interrupt for a self refresh error, clear the error or disable self refresh. For those that only i915 serves, this is a warning.",
  },
  exit: {
    id: "psr-exit-untrained",
    severity: "warning",
    basis: "Linux's drm_dp.h: DP_PSR_NO_TRAIN_ON_EXIT. Hardware does this unseen, so this is a warning",
    needs,
    summary: "Train a link that was off during self refresh, if the panel needs that on exit.",
  },
} as const satisfies Record<string, Rule>;

const CONFIG = BITS.PSR_EN_CFG;
const { ALPM_ENABLE } = BITS.RECEIVER_ALPM_CONFIG;
const SERVED_BY_BOTH_DRIVERS: readonly SelfRefreshError[] = ["link-crc", "storage", "vsc-packet"];

function judgeEnabling({ scene: { capabilities }, report }: RuleContext, write: Transaction): void {
  const config = write.byteAt(DPCD.PSR_EN_CFG) ?? 0;
  const wanted = config & CONFIG.ENABLE ? (config & CONFIG.ENABLE_PSR2 ? 2 : 1) : 0;
  const offered = capabilities.from(DPCD.PSR_SUPPORT)?.selfRefresh ?? wanted;
  if (wanted > offered) {
    const allowed = `PSR_SUPPORT advertises ${offered === 0 ? "none" : "only version 1"}`;
    report(rules.unsupported, `the source enabled self refresh ${wanted}`, allowed);
  }
  const enablesAlpm = (write.byteAt(DPCD.RECEIVER_ALPM_CONFIG) ?? 0) & ALPM_ENABLE;
  if (enablesAlpm && capabilities.from(DPCD.RECEIVER_ALPM_CAP)?.alpm === false) {
    report(rules.alpm, "the source enabled ALPM", "RECEIVER_ALPM_CAP does not advertise it");
  }
}

function judgeSetupTime({ scene, report }: RuleContext, { vTotal, vActive, hTotal, clockKhz }: VideoMode): void {
  const neededUs = scene.capabilities.from(DPCD.PSR_CAPS)?.selfRefreshSetupUs ?? 0;
  const blankUs = ((vTotal - vActive) * hTotal * 1000) / clockKhz;
  if (neededUs <= blankUs || scene.hasWritten(DPCD.PSR_EN_CFG, CONFIG.FRAME_CAPTURE)) return;
  const seen = `self refresh was entered with a vertical blank of ${formatDuration(blankUs)}`;
  report(rules.setup, seen, `the panel needs ${formatDuration(neededUs)} to set up`);
}

function judgeEntry(context: RuleContext, isShowing: boolean | undefined): void {
  const { scene, report } = context;
  const isEnabled = scene.hasWritten(DPCD.PSR_EN_CFG, CONFIG.ENABLE);
  if (isEnabled === false) report(rules.notEnabled, "the source entered self refresh", "PSR_EN_CFG has not enabled it");
  if (!isEnabled || !scene.capabilities.from()?.selfRefresh) return;
  const isVersion2 = scene.hasWritten(DPCD.PSR_EN_CFG, CONFIG.ENABLE_PSR2);
  if (isVersion2 && scene.hasWritten(DPCD.RECEIVER_ALPM_CONFIG, ALPM_ENABLE) === false) {
    report(
      rules.withoutAlpm,
      "the source entered self refresh 2 without ALPM",
      "RECEIVER_ALPM_CONFIG must enable it first",
    );
  }
  if (scene.video) judgeSetupTime(context, scene.video);
  if (isShowing === false) {
    report(
      rules.noPicture,
      "the source entered self refresh before the panel showed video",
      "there is no frame to keep",
    );
  }
}

function watch(context: RuleContext): Handlers {
  const { scene, report } = context;
  let isShowing: boolean | undefined;
  let error: SelfRefreshError | undefined;
  /** A fault has come since power-on, so the source need not know that there is no picture. */
  let isDisturbed = false;
  let isLeaving = false;

  const service = new Deadline(context, () => {
    const severity = error && SERVED_BY_BOTH_DRIVERS.includes(error) ? "error" : "warning";
    const seen = `the source left the self refresh error "${error}" unserved`;
    report(rules.error, seen, "it must clear the error or disable self refresh", severity);
    error = undefined;
  });
  const retraining = new Deadline(context, () => {
    if (!scene.video || scene.link !== "idle" || scene.selfRefresh !== "inactive" || isDisturbed) return;
    report(
      rules.exit,
      "video went on after self refresh over a link that had been off",
      "the panel needs training on exit",
    );
  });

  function forgetError(): void {
    error = undefined;
    service.clear();
  }

  return {
    read(read) {
      if (!error || !servesInterrupt(read) || scene.training.current) return;
      if (read.event.fault !== undefined) forgetError();
      // Until the source has seen the interrupt, the fault is `interrupt-ignored`.
      else service.arm(REACTION_US);
    },
    write(write) {
      judgeEnabling(context, write);
      if (!error) return;
      const [address, mask] = SELF_REFRESH_ERROR_BITS[error];
      const disables = !((write.byteAt(DPCD.PSR_EN_CFG) ?? CONFIG.ENABLE) & CONFIG.ENABLE);
      if (disables || (write.byteAt(address) ?? 0) & mask) forgetError();
    },
    psr({ action }) {
      if (action === "enter") judgeEntry(context, isDisturbed || scene.hasDoubtfulWrite ? undefined : isShowing);
      isLeaving = action === "exit";
    },
    picture({ picture }) {
      isShowing = picture === "video" || picture === "self-refresh";
    },
    "self-refresh"({ state }) {
      if (state === "inactive" && isLeaving) retraining.arm(REACTION_US);
    },
    fault({ effect }) {
      isDisturbed = true;
      if (effect.unplugUs !== undefined) forgetError();
      // The panel flags an error only with self refresh enabled, and a lock timeout without an interrupt unless asked.
      const isSilent =
        effect.selfRefreshError === "alpm-lock-timeout" &&
        !scene.hasWritten(DPCD.RECEIVER_ALPM_CONFIG, BITS.RECEIVER_ALPM_CONFIG.LOCK_ERROR_IRQ_HPD_ENABLE);
      if (!isSilent && scene.hasWritten(DPCD.PSR_EN_CFG, CONFIG.ENABLE)) error ??= effect.selfRefreshError;
    },
    onStart() {
      retraining.clear();
    },
    standDown() {
      retraining.lapse();
    },
    finish() {
      service.lapse();
      retraining.lapse();
      error = undefined;
      isLeaving = false;
      isDisturbed = false;
    },
  };
}

export const selfRefresh = {
  title: "Self refresh",
  rules,
  reads: INTERRUPT_REGISTERS,
  writes: [[DPCD.RECEIVER_ALPM_CONFIG], [DPCD.PSR_EN_CFG], [DPCD.PSR_ERROR_STATUS, DPCD.RECEIVER_ALPM_STATUS]],
  watch,
} satisfies RuleSet;
