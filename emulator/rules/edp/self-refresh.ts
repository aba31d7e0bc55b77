import { BITS, DPCD } from "../../dpcd/registers.ts";
import type { SelfRefreshAction } from "../../events.ts";
import { REPLAY_INTERRUPTS, SELF_REFRESH_ERROR_BITS } from "../../panel/self-refresh.ts";
import type { SelfRefreshError } from "../../scenario/vocabulary.ts";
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
    summary: "Enable self refresh, its version 2 and early transport only if PSR_SUPPORT advertises it.",
  },
  alpm: {
    id: "alpm-unsupported",
    severity: "error",
    basis: "i915's intel_psr_init_dpcd",
    needs: [],
    trustsPanel: true,
    summary: "Enable ALPM only if RECEIVER_ALPM_CAP advertises it.",
  },
  error: {
    id: "psr-error-ignored",
    severity: "error",
    basis: "i915's intel_psr_short_pulse and amdgpu's handle_hpd_irq_psr_sink",
    needs: ["wire", "hpd"],
    trustsPanel: true,
    summary:
      "On an interrupt for a self refresh error, clear the error or disable self refresh. For those that only i915 serves, and in Panel Replay, this is a warning.",
  },
  exit: {
    id: "psr-exit-untrained",
    severity: "warning",
    basis: "Linux's drm_dp.h: DP_PSR_NO_TRAIN_ON_EXIT. Hardware does this unseen, so this is a warning",
    needs,
    summary: "Train a link that was off during self refresh, if the panel needs that on exit.",
  },
  leftOn: {
    id: "psr-left-on",
    severity: "warning",
    basis: "i915's intel_psr_disable, which leaves self refresh before the panel goes down",
    needs,
    summary: "Leave self refresh before switching VDD off.",
  },
} as const satisfies Record<string, Rule>;

const CONFIG = BITS.PSR_EN_CFG;
const REPLAY = BITS.PANEL_REPLAY_CONFIG;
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
  if (
    wanted > 0 &&
    wanted <= offered &&
    config & CONFIG.EARLY_TRANSPORT &&
    (capabilities.byteAt(DPCD.PSR_SUPPORT) ?? 4) < 4
  ) {
    report(rules.unsupported, "the source enabled early transport", "that needs 4 in PSR_SUPPORT");
  }
  const enablesAlpm = (write.byteAt(DPCD.RECEIVER_ALPM_CONFIG) ?? 0) & ALPM_ENABLE;
  if (enablesAlpm && capabilities.from(DPCD.RECEIVER_ALPM_CAP)?.alpm === false) {
    report(rules.alpm, "the source enabled ALPM", "RECEIVER_ALPM_CAP does not advertise it");
  }
}

function watch(context: RuleContext): Handlers {
  const { scene, report } = context;
  let error: SelfRefreshError | undefined;
  /** A fault has come since power-on, which may be what took the link. */
  let isDisturbed = false;
  let isLeaving = false;
  let isReplayError = false;

  const service = new Deadline(context, () => {
    const severity = error && !isReplayError && SERVED_BY_BOTH_DRIVERS.includes(error) ? "error" : "warning";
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

  function followPacket({ action }: { action: SelfRefreshAction }): void {
    isLeaving = action === "exit";
  }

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
      const stopsReplay = !((write.byteAt(DPCD.PANEL_REPLAY_CONFIG) ?? REPLAY.ENABLE) & REPLAY.ENABLE);
      const clears = (write.byteAt(isReplayError ? DPCD.PANEL_REPLAY_ERROR_STATUS : address) ?? 0) & mask;
      if (clears || (isReplayError ? stopsReplay : disables)) forgetError();
    },
    psr: followPacket,
    replay: followPacket,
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
      if (error || !effect.selfRefreshError) return;
      isReplayError = !scene.hasWritten(DPCD.PSR_EN_CFG, CONFIG.ENABLE);
      const interrupt = REPLAY_INTERRUPTS[effect.selfRefreshError] ?? 0;
      if (isReplayError ? scene.hasWritten(DPCD.PANEL_REPLAY_CONFIG, interrupt) : !isSilent)
        error = effect.selfRefreshError;
    },
    vdd({ on }) {
      if (on || scene.selfRefresh !== "active") return;
      report(rules.leftOn, "VDD went off while the panel was in self refresh", "the source should end that first");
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
  title: "Self refresh and Panel Replay",
  rules,
  reads: INTERRUPT_REGISTERS,
  writes: [
    [DPCD.RECEIVER_ALPM_CONFIG],
    [DPCD.PSR_EN_CFG],
    [DPCD.PANEL_REPLAY_CONFIG],
    [DPCD.PSR_ERROR_STATUS, DPCD.PANEL_REPLAY_ERROR_STATUS],
  ],
  watch,
} satisfies RuleSet;
