import { type Capabilities, DPCD_1_2, DPCD_1_4 } from "../../dpcd/capabilities.ts";
import { LANE_COUNTS, patternByte, patternOf, RATE_CODE_MBPS } from "../../dpcd/link-fields.ts";
import { BITS, DPCD } from "../../dpcd/registers.ts";
import { hexNumber } from "../../hex.ts";
import { formatRate, plural } from "../../text.ts";
import { type Handlers, type Rule, type RuleContext, type RuleSet, standard } from "../rule.ts";
import { resetValue } from "../told-capabilities.ts";
import type { TrainingAttempt } from "../training-attempts.ts";
import type { Transaction } from "../transaction.ts";

const basis = standard("2.5.3.1 and 3.5.1.3");
const severity = "error";
const { SCRAMBLING_DISABLE } = BITS.TRAINING_PATTERN_SET;

const rules = {
  unset: {
    id: "link-not-configured",
    severity,
    basis: standard("3.5.1.3"),
    isCause: true,
    needs: ["wire"],
    trustsPanel: true,
    summary: "Write the rate and the lane count before the first pattern.",
  },
  asleep: {
    id: "training-while-asleep",
    severity,
    basis: standard("5.1.5"),
    isCause: true,
    needs: ["wire"],
    trustsPanel: true,
    summary: "Put the panel in D0 before training.",
  },
  rate: {
    id: "rate-unsupported",
    severity,
    basis: `${basis}; Linux's drm_dp.h for the rate table`,
    isCause: true,
    needs: [],
    trustsPanel: true,
    summary: "Train at a rate that the panel advertises.",
  },
  lanes: {
    id: "lanes-unsupported",
    isCause: true,
    severity,
    basis,
    needs: [],
    trustsPanel: true,
    summary: "Train 1, 2 or 4 lanes, and no more than the panel has.",
  },
  framing: {
    id: "framing-unsupported",
    severity,
    basis: standard("2.2.1.2"),
    needs: [],
    trustsPanel: true,
    summary: "Enable enhanced framing only if the panel advertises it.",
  },
  pattern: {
    id: "pattern-unsupported",
    isCause: true,
    severity,
    basis: "Linux's drm_dp_tps3_supported and drm_dp_tps4_supported",
    needs: [],
    trustsPanel: true,
    summary:
      "Use patterns 3 and 4 only if the panel advertises them. Pattern 4 is the value 7. Where only the revision is too old for the advertised pattern, this is a warning.",
  },
  scrambling: {
    id: "pattern-scrambling",
    severity: "warning",
    basis: `${standard("3.5.1.1")}, for the wire. Section 3.5.1.3 writes the patterns without the bit, and so does radeon, so this is a warning`,
    needs: [],
    summary: "Write patterns 1 to 3 with SCRAMBLING_DISABLE set, and pattern 4 with it clear.",
  },
  overridden: {
    id: "rate-index-overridden",
    severity,
    basis: "Linux's drm_dp.h, and a remark in i915's intel_dp_link_training_set_bw",
    needs: ["whole", "wire"],
    trustsPanel: true,
    isCause: true,
    summary: "Before eDP 1.5, choose a rate by LINK_RATE_SET only while LINK_BW_SET holds 0, and no earlier rate.",
  },
  ignored: {
    id: "capability-ignored",
    severity: "warning",
    basis: "Linux's drm_dp_read_dpcd_caps and i915's intel_edp_init_dpcd",
    needs: ["whole", "wire"],
    summary:
      "Use the rate table where MAX_LINK_RATE is 0 or lacks the rate, and read the extended capabilities where they hold a rate that the source has. A source that states an older revision need not.",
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

/** The extended capabilities came with DPCD 1.3, and so did eDP 1.4 with its table. */
export const RATE_TABLE_REVISION = 1.3;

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
  // A source that knows no table can only guess, which is `capability-ignored`.
  const isGuess = model && scene.isWhole && !capabilities.maxRateMbps && !scene.hasReadRateTable;
  if (capabilities.ratesMbps.includes(rateMbps) || isGuess) return;
  // A log may not show the rate table, which can hold any rate.
  if (!model && (!bandwidthSet || rateMbps <= (capabilities.maxRateMbps ?? rateMbps))) return;
  const seen = `the source trained at ${formatRate(rateMbps)} (${hexNumber(rateMbps / RATE_CODE_MBPS, 2)})`;
  report(rules.rate, seen, `the panel advertises ${listRates(capabilities.ratesMbps)}`);
}

function judgeUseOfCapabilities({ scene, model, report }: RuleContext): void {
  const capabilities = scene.capabilities.from();
  if (!model || !capabilities || !scene.knows(RATE_TABLE_REVISION)) return;
  const { rateTableMbps, maxRateMbps = 0, extended } = capabilities;
  const { bandwidthSet, rateMbps = 0 } = scene.training.settings;
  const baseMbps = resetValue(model, DPCD.MAX_LINK_RATE) * RATE_CODE_MBPS;
  const isOnlyInTable = rateTableMbps.includes(rateMbps) && rateMbps > maxRateMbps;
  if (rateTableMbps.length > 0 && maxRateMbps === 0 && !scene.hasReadRateTable) {
    report(rules.ignored, "the source trained without reading the rate table", "this panel's rates stand only there");
  } else if (bandwidthSet && isOnlyInTable && scene.training.settings.lastRateWrite === "code") {
    const seen = `the source chose ${formatRate(rateMbps)} by LINK_BW_SET`;
    report(rules.ignored, seen, "the panel offers that rate only by its index, in LINK_RATE_SET");
  }
  const missed = scene.limits.ratesMbps?.find((rate) => rate > baseMbps && rate <= maxRateMbps);
  if (extended && missed && !scene.hasReadExtendedRate && !scene.hasReadRateTable) {
    report(
      rules.ignored,
      "the source never read the extended capabilities",
      `only they show ${formatRate(missed)}, which it has`,
    );
  }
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
  const offered = pattern > 2 && scene.capabilities.from(DPCD.DPCD_REV, DPCD.MAX_LANE_COUNT, DPCD.MAX_DOWNSPREAD);
  const seen = `the source used pattern ${pattern}`;
  if (offered && !offered.patterns.includes(pattern)) {
    report(rules.pattern, seen, `the panel advertises patterns ${offered.patterns.join(", ")}`);
  } else if (offered && offered.revision < (pattern === 3 ? DPCD_1_2 : DPCD_1_4)) {
    report(
      rules.pattern,
      seen,
      `the panel sets its bit, but DPCD ${pattern === 3 ? 1.2 : 1.4} is the first to have it`,
      "warning",
    );
  }
}

function watch(context: RuleContext): Handlers {
  const { scene, report } = context;
  const { settings } = scene.training;
  /** After training without AUX, the panel has settings that nobody wrote. */
  let hasFoundSettings = false;

  /** Since the last training began. */
  let hasWrittenCode = false;
  let hasWrittenIndex = false;

  function judgeOverride(): void {
    const { rateMbps = 0, rateSet = 0, rateTableMbps, lastRateWrite } = settings;
    const meantMbps = rateTableMbps[rateSet & BITS.LINK_RATE_SET.INDEX] ?? rateMbps;
    if (hasWrittenCode || lastRateWrite !== "index" || meantMbps === rateMbps || !hasWrittenIndex) return;
    const seen = `the source chose ${formatRate(meantMbps)} by its index, while LINK_BW_SET still held ${formatRate(rateMbps)}`;
    report(rules.overridden, seen, "it must write 0 to LINK_BW_SET first");
  }

  function judgeSettings({ lanes }: TrainingAttempt): void {
    if (lanes) judgeLanes(context, lanes, scene.capabilities.from(DPCD.MAX_LANE_COUNT));
    const hasTable = settings.rateTableMbps.length > 0;
    const lacksRate = settings.bandwidthSet === 0 && (!hasTable || settings.lastRateWrite === undefined);
    if (lanes !== 0) judgeRate(context);
    judgeUseOfCapabilities(context);
    if (hasTable) judgeOverride();
    hasWrittenCode = false;
    hasWrittenIndex = false;
    if (hasFoundSettings || (lanes !== 0 && !lacksRate) || !scene.capabilities.from()) return;
    const seen = `training began with no ${lanes === 0 ? "lane count" : "rate"} written`;
    report(rules.unset, seen, "the rate and the lane count come before the first pattern");
  }

  function write(write: Transaction): void {
    const patternSet = write.byteAt(DPCD.TRAINING_PATTERN_SET);
    hasWrittenIndex ||= write.covers(DPCD.LINK_RATE_SET);
    hasWrittenCode ||= write.covers(DPCD.LINK_BW_SET);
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
    onStatus(round, { startUs, roundCount }) {
      if (scene.power !== "D3" || scene.hasDoubtfulWrite || scene.wasUnplugged || roundCount + round.reads > 2) return;
      report(rules.asleep, "the source trained a panel in D3", "SET_POWER must be D0 first", "error", startUs);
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
  writes: [[DPCD.LINK_BW_SET, DPCD.LINK_RATE_SET]],
  watch,
} satisfies RuleSet;
