import { addressName } from "../../dpcd/describe.ts";
import { LANE, laneNibble } from "../../dpcd/link-fields.ts";
import { BITS, DPCD, REGISTER_LIST } from "../../dpcd/registers.ts";
import { formatDuration } from "../../text.ts";
import { Deadline } from "../deadline.ts";
import { type Handlers, type Rule, type RuleContext, type RuleSet, standard } from "../rule.ts";
import { alignmentIn, laneStatusIn } from "../training-attempts.ts";
import type { Transaction } from "../transaction.ts";
import type { RegisterRange } from "../watched-registers.ts";

const needs = ["wire", "hpd"] as const;

const rules = {
  ignored: {
    id: "interrupt-ignored",
    severity: "error",
    basis: standard("2.5.3.4 and 5.1.4"),
    isCause: true,
    isSequel: true,
    needs,
    trustsPanel: true,
    summary:
      "With the link up, start reading 0x200 to 0x205, or their copies from 0x2002, within 100 ms of an interrupt. The time does not run between the start of video and the backlight, for up to 1 s, or while the source shuts down.",
  },
  loss: {
    id: "link-loss-ignored",
    severity: "error",
    basis: standard("3.5.1.4 and 5.1.2"),
    isCause: true,
    needs,
    trustsPanel: true,
    summary:
      "Retrain, or take the picture down, when an interrupt is for a lost lock. The 200 ms allowed are our own figure. Self refresh is exempt.",
  },
  replug: {
    id: "replug-ignored",
    severity: "warning",
    basis: `${standard("3.3 and 5.1.4")}. The 200 ms allowed are our own figure. i915 ignores a long pulse from an eDP panel, so this is a warning`,
    needs,
    summary: "After a long HPD pulse, look at the panel again, and retrain if it has lost the link.",
  },
  partial: {
    id: "interrupt-status-unread",
    severity: "warning",
    basis: `${standard("2.5.3.4")}. No harm has come of it yet, so this is a warning`,
    needs,
    summary:
      "After an interrupt, read the lanes' status, and the interrupt vector where the panel has set a bit in it.",
  },
  needless: {
    id: "needless-retraining",
    isSequel: true,
    severity: "warning",
    basis: "i915's intel_dp_needs_link_retrain; modelled on link-layer test 4.3.2.4, which we know by title only",
    needs,
    summary: "Leave a healthy link alone after an interrupt or a glitch.",
  },
} as const satisfies Record<string, Rule>;

const SERVICE_US = 100_000;
/** For what a driver does after reading the status, usually in a worker. No standard that we have gives a figure. */
export const REACTION_US = 200_000;
/** No datasheet limits the wait between video and backlight, and drivers sleep through it. */
const LONGEST_LIGHT_WAIT_US = 1_000_000;

export const INTERRUPT_REGISTERS: readonly RegisterRange[] = [
  [DPCD.SINK_COUNT, DPCD.SINK_STATUS],
  [DPCD.SINK_COUNT_ESI, DPCD.SINK_STATUS_ESI],
];

const COPIES = new Map(REGISTER_LIST.map(({ address, copyOf }) => [copyOf, address]));

export function servesInterrupt(read: Transaction): boolean {
  return read.names(DPCD.SINK_COUNT, DPCD.SINK_STATUS) || read.names(DPCD.SINK_COUNT_ESI, DPCD.SINK_STATUS_ESI);
}

function showsLoss(read: Transaction, lanes: number): boolean {
  for (let lane = 0; lane < lanes; lane++) {
    const status = laneStatusIn(read, lane >> 1);
    if (status !== undefined && (laneNibble(status, lane) & LANE.ALL_DONE) !== LANE.ALL_DONE) return true;
  }
  return alignmentIn(read) === false;
}

function watch(context: RuleContext): Handlers {
  const { scene, model, clock, report } = context;
  /** From a trained link until the source begins to take it down. */
  let isUp = false;
  let isLost = false;
  let hasReadLoss = false;
  /** HPD has fallen, and the source has not read the status since. */
  let isUnserved = false;
  let busyUntilUs = 0;
  let isLightOn = false;
  /** When a short pulse last came that gave no cause to retrain. */
  let idlePulseUs: number | undefined;
  let hasCause = false;
  let pulseUs = 0;
  /** What the source has yet to read since the last interrupt. */
  let unread: number[] = [];
  let replugUs = Number.NEGATIVE_INFINITY;

  const service = new Deadline(context, () =>
    report(
      rules.ignored,
      "the source did not read the status after an interrupt",
      "it must begin within 100 ms",
      "error",
      pulseUs,
    ),
  );
  const wholeStatus = new Deadline(context, () => {
    if (isLost) return;
    const seen = `the source served an interrupt without reading ${addressName(unread[0] ?? 0)}`;
    report(rules.partial, seen, "it should read all of 0x200 to 0x205", "warning", pulseUs);
  });
  const recovery = new Deadline(context, () => {
    const seen = hasReadLoss
      ? "the source read that the link was lost, and did not retrain"
      : "the source served an interrupt without seeing that the link was lost";
    report(rules.loss, seen, "it must check each lane's locks and their alignment, and retrain", "error", pulseUs);
  });
  const replug = new Deadline(context, () => {
    const seen = `the source did not ${scene.link === "trained" ? "look at the panel" : "retrain"} after a long HPD pulse`;
    report(rules.replug, seen, "a low of over 2 ms means that the panel was unplugged", "warning", pulseUs);
  });

  function standDown(): void {
    isUp = false;
    service.lapse();
    recovery.lapse();
    wholeStatus.lapse();
    replug.lapse();
  }

  function armRecovery(): void {
    const mayRest =
      scene.hasWritten(DPCD.PSR_EN_CFG, BITS.PSR_EN_CFG.ENABLE) !== false ||
      scene.hasWritten(DPCD.PANEL_REPLAY_CONFIG, BITS.PANEL_REPLAY_CONFIG.ENABLE);
    if (isUp && isLost && !mayRest) recovery.arm(REACTION_US);
  }

  function onPacket({ action }: { action: string }): void {
    // The link may need training on the way out.
    if (action === "exit") idlePulseUs = undefined;
  }

  return {
    read(read) {
      if (servesInterrupt(read)) {
        if (service.isArmed) wholeStatus.arm(REACTION_US);
        unread = unread.filter((address) => !read.names(address) && !read.names(COPIES.get(address) ?? address));
        if (unread.length === 0) wholeStatus.clear();
        service.clear();
        if (isUnserved && isLost) armRecovery();
        isUnserved = false;
        hasReadLoss ||= isLost && showsLoss(read, scene.training.settings.lanes ?? 1);
        if (read.event.fault !== undefined && !hasReadLoss) recovery.clear();
      }
      if (scene.link === "trained") replug.clear();
    },
    i2c() {
      if (scene.link === "trained") replug.clear();
    },
    link({ state, lost }) {
      isLost = lost === true;
      hasReadLoss = false;
      if (state === "trained") isUp = true;
      if (state !== "idle") replug.clear();
      if (lost || (state === "idle" && scene.selfRefresh !== "active")) idlePulseUs = undefined;
    },
    onStart({ startUs }) {
      if (
        idlePulseUs !== undefined &&
        startUs - idlePulseUs <= SERVICE_US &&
        scene.misledUs < idlePulseUs &&
        scene.troubleUs < idlePulseUs
      ) {
        const seen = `the source retrained ${scene.selfRefresh === "active" ? "in self refresh" : "a healthy link"} ${formatDuration(startUs - idlePulseUs)} after a short HPD pulse`;
        report(rules.needless, seen, "it should retrain only when the status shows a lost lock");
      }
      isUp = false;
      hasCause = false;
      service.clear();
      recovery.clear();
      wholeStatus.clear();
    },
    hpd({ high }) {
      if (high) return;
      isUnserved = true;
      unread = [DPCD.LANE0_1_STATUS];
      hasCause = false;
    },
    fault({ effect }) {
      hasCause ||= Boolean(
        effect.requestTraining || effect.requestEdidChecksum || effect.selfRefreshError || effect.registers,
      );
      if (effect.requestTraining || effect.requestEdidChecksum) unread.push(DPCD.DEVICE_SERVICE_IRQ_VECTOR);
      // A source may look no further than the error that it finds.
      if (effect.selfRefreshError) unread = [];
      if (hasCause) idlePulseUs = undefined;
    },
    pulse(kind) {
      if (!service.isArmed && !recovery.isArmed && !replug.isArmed) pulseUs = clock.nowUs;
      if (kind === "replug") replugUs = clock.nowUs;
      const isHealthy = scene.link === "trained" || (scene.selfRefresh === "active" && !isLost);
      const isIdle = isUp && isHealthy && !hasCause && clock.nowUs - replugUs > REACTION_US;
      idlePulseUs = isIdle ? clock.nowUs : undefined;
      if (!isUp) return;
      const busyUs = Math.max(0, busyUntilUs - clock.nowUs);
      const graceUs = scene.video && !isLightOn ? LONGEST_LIGHT_WAIT_US : 0;
      if (kind === "interrupt" && isUnserved) service.arm(busyUs + SERVICE_US, graceUs);
      if (kind === "replug") replug.arm(busyUs + REACTION_US, graceUs);
    },
    psr: onPacket,
    replay: onPacket,
    videoStart() {
      const sequence = model?.datasheet.sequence;
      const waitMs = Math.max(sequence?.videoToBacklight?.minMs ?? 0, sequence?.videoToPicture?.maxMs ?? 0);
      busyUntilUs = clock.nowUs + waitMs * 1000;
      isUp ||= scene.link === "trained";
    },
    light({ enabled }) {
      if (enabled && !isLightOn) {
        service.restart(SERVICE_US);
        replug.restart(REACTION_US);
      }
      isLightOn = enabled;
      if (!enabled) return;
      busyUntilUs = 0;
      isUp ||= scene.link === "trained";
    },
    standDown() {
      // Under self refresh, a source stops video and may put the link to sleep while the picture stays.
      if (scene.selfRefresh === "inactive" || scene.selfRefresh === undefined) standDown();
    },
    finish() {
      standDown();
      idlePulseUs = undefined;
    },
  };
}

export const interrupts = {
  title: "Hot plug detect",
  rules,
  reads: INTERRUPT_REGISTERS,
  watch,
} satisfies RuleSet;
