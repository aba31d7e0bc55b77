import type { Capabilities } from "../../dpcd/capabilities.ts";
import { LANE_COUNTS, patternByte, patternOf, RATE_CODE_MBPS } from "../../dpcd/link-fields.ts";
import { BITS, DPCD } from "../../dpcd/registers.ts";
import { hexNumber } from "../../hex.ts";
import { formatRate, plural } from "../../text.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";
import type { TrainingAttempt } from "../training-attempts.ts";
import type { Transaction } from "../transaction.ts";

const basis = "DisplayPort 1.1a: link configuration and receiver capabilities";
const severity = "error";
const { SCRAMBLING_DISABLE } = BITS.TRAINING_PATTERN_SET;

const rules = {
  unset: {
    id: "link-not-configured",
    severity,
    basis: "i915's intel_dp_prepare_link_train; Tegra's drm_dp_link_train_full",
    needs: ["wire"],
    trustsPanel: true,
    summary: "Write the rate and the lane count before the first pattern.",
  },
  asleep: {
    id: "training-while-asleep",
    severity,
    basis: "Linux's drm_dp.h: DP_SET_POWER; radeon's radeon_dp_link_train_init",
    needs: ["wire"],
    trustsPanel: true,
    summary: "Put the panel in D0 before training.",
  },
  rate: {
    id: "rate-unsupported",
    severity,
    basis: `${basis}; Linux's drm_dp.h for the rate table`,
    needs: [],
    trustsPanel: true,
    summary: "Train at a rate that the panel advertises.",
  },
  lanes: {
    id: "lanes-unsupported",
    severity,
    basis,
    needs: [],
    trustsPanel: true,
    summary: "Train 1, 2 or 4 lanes, and no more than the panel has.",
  },
  framing: {
    id: "framing-unsupported",
    severity,
    basis: "Linux's drm_dp_enhanced_frame_cap, which i915, radeon and Tegra ask first",
    needs: [],
    trustsPanel: true,
    summary: "Enable enhanced framing only if the panel advertises it.",
  },
  pattern: {
    id: "pattern-unsupported",
    severity,
    basis: "Linux's drm_dp_tps3_supported and drm_dp_tps4_supported",
    needs: [],
    trustsPanel: true,
    summary: "Use patterns 3 and 4 only if the panel advertises them. Pattern 4 is the value 7.",
  },
  scrambling: {
    id: "pattern-scrambling",
    severity,
    basis: "DisplayPort 1.1a: link training; i915's intel_dp_link_training.c for pattern 4",
    needs: [],
    summary: "Send patterns 1 to 3 with scrambling off, and pattern 4 with it on.",
  },
  unscrambled: {
    id: "video-unscrambled",
    severity: "warning",
    basis: "Linux's drivers clear the whole of TRAINING_PATTERN_SET after training",
    needs: ["wire", "main-link"],
    summary: "Switch scrambling back on for video.",
  },
} as const satisfies Record<string, Rule>;

/** DisplayPort 1.1 has its link quality patterns where later revisions have the top of the pattern's value. */
const LINK_QUALITY_BITS = 0x0c;

const listRates = (ratesMbps: readonly number[]): string => `${ratesMbps.map((rate) => rate / 1000).join(", ")} Gb/s`;

function judgeRate({ scene, model, report }: RuleContext): void {
  const { bandwidthSet, rateSet, rateMbps, rateTableMbps } = scene.training.settings;
  const capabilities = scene.capabilities.from(DPCD.MAX_LINK_RATE);
  if (!capabilities || capabilities.ratesMbps.length === 0) return;
  if (rateMbps === undefined) {
    if (bandwidthSet !== 0 || rateSet === undefined || rateTableMbps.length === 0) return;
    const seen = `the source chose entry ${rateSet & BITS.LINK_RATE_SET.INDEX} of the rate table`;
    report(rules.rate, seen, `the table ends at entry ${rateTableMbps.length - 1}`);
    return;
  }
  if (capabilities.ratesMbps.includes(rateMbps)) return;
  // A log may not show the rate table, which can hold any rate.
  if (!model && (!bandwidthSet || rateMbps <= (capabilities.maxRateMbps ?? rateMbps))) return;
  const seen = `the source trained at ${formatRate(rateMbps)} (${hexNumber(rateMbps / RATE_CODE_MBPS, 2)})`;
  report(rules.rate, seen, `the panel advertises ${listRates(capabilities.ratesMbps)}`);
}

function judgeLanes({ report }: RuleContext, lanes: number, capabilities: Capabilities | undefined): void {
  const maxLanes = capabilities?.maxLanes || lanes;
  if (LANE_COUNTS.includes(lanes) && lanes <= maxLanes) return;
  const allowed = lanes > maxLanes ? `the panel has ${maxLanes}` : "a link has 1, 2 or 4";
  report(rules.lanes, `the source trained ${plural(lanes, "lane")}`, allowed);
}

function judgePattern({ scene, report }: RuleContext, byte: number): void {
  const pattern = patternOf(byte);
  if (pattern === 0) return;
  const written = `TRAINING_PATTERN_SET was set to ${hexNumber(byte, 2)}`;
  if (pattern < 0) {
    const revision = scene.capabilities.from(DPCD.DPCD_REV)?.revision ?? 0;
    if (revision <= 0x11 && (byte & BITS.TRAINING_PATTERN_SET.PATTERN & ~LINK_QUALITY_BITS) === 0) return;
    report(rules.pattern, `${written}, which names no pattern`, "patterns 1 to 4 are the values 1, 2, 3 and 7");
    return;
  }
  if ((byte ^ patternByte(pattern)) & SCRAMBLING_DISABLE) {
    const [was, right] = pattern === 4 ? ["off", "on"] : ["on", "off"];
    const allowed = `it goes with scrambling ${right}: ${hexNumber(patternByte(pattern), 2)}`;
    report(rules.scrambling, `${written}, pattern ${pattern} with scrambling ${was}`, allowed);
  }
  const patterns = pattern > 2 && scene.capabilities.from(DPCD.MAX_LANE_COUNT, DPCD.MAX_DOWNSPREAD)?.patterns;
  if (patterns && !patterns.includes(pattern)) {
    report(rules.pattern, `the source used pattern ${pattern}`, `the panel advertises patterns ${patterns.join(", ")}`);
  }
}

function watch(context: RuleContext): Handlers {
  const { scene, report } = context;
  const { settings } = scene.training;
  /** After training without AUX, the panel has settings that nobody wrote. */
  let hasFoundSettings = false;

  function judgeSettings({ lanes }: TrainingAttempt): void {
    if (lanes) judgeLanes(context, lanes, scene.capabilities.from(DPCD.MAX_LANE_COUNT));
    const lacksRate = settings.bandwidthSet === 0 && settings.rateTableMbps.length === 0;
    if (lanes !== 0) judgeRate(context);
    if (hasFoundSettings || (lanes !== 0 && !lacksRate) || !scene.capabilities.from()) return;
    const seen = `training began with no ${lanes === 0 ? "lane count" : "rate"} written`;
    report(rules.unset, seen, "the rate and the lane count come before the first pattern");
  }

  function write(write: Transaction): void {
    const patternSet = write.byteAt(DPCD.TRAINING_PATTERN_SET);
    if (patternSet !== undefined && scene.training.current) judgePattern(context, patternSet);
    const isEnhanced = (write.byteAt(DPCD.LANE_COUNT_SET) ?? 0) & BITS.LANE_COUNT_SET.ENHANCED_FRAME_EN;
    if (isEnhanced && scene.capabilities.from(DPCD.MAX_LANE_COUNT)?.enhancedFraming === false) {
      report(rules.framing, "the source enabled enhanced framing", "MAX_LANE_COUNT does not advertise it");
    }
  }

  return {
    write,
    onStart(attempt) {
      if (attempt.hasStart && attempt.pattern > 0) judgeSettings(attempt);
    },
    onStatus() {
      if (scene.power === "D3" && !scene.hasDoubtfulWrite && !scene.wasUnplugged)
        report(rules.asleep, "the source trained a panel in D3", "SET_POWER must be D0 first");
    },
    link({ state, lanes }) {
      hasFoundSettings ||= state !== "idle" && lanes > 0 && settings.lanes === 0;
    },
    finish() {
      hasFoundSettings = false;
    },
    videoStart() {
      if (settings.pattern !== 0 || !scene.hasWritten(DPCD.TRAINING_PATTERN_SET, SCRAMBLING_DISABLE)) return;
      report(rules.unscrambled, "video started with scrambling off", "TRAINING_PATTERN_SET should be 0 after training");
    },
  };
}

export const linkConfiguration = {
  title: "Link configuration",
  rules,
  writes: [[DPCD.LANE_COUNT_SET, DPCD.TRAINING_PATTERN_SET]],
  watch,
} satisfies RuleSet;
