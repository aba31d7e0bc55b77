// What a stream states beyond its timing: compression, a varying refresh rate, and segments.
import { compressionProblem } from "../../dpcd/compression.ts";
import { BITS, DPCD } from "../../dpcd/registers.ts";
import { formatMode, refreshHz } from "../../edid/mode.ts";
import type { VideoMode } from "../../events.ts";
import type { PanelModel } from "../../profile/model.ts";
import { isListed } from "../../profile/timing.ts";
import { Deadline } from "../deadline.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";

const needs = ["wire", "main-link"] as const;

const rules = {
  mismatch: {
    id: "dsc-mismatch",
    severity: "error",
    basis: "i915's intel_ddi.c and amdgpu's link_dpms.c. The panel shows no picture",
    needs,
    trustsPanel: true,
    isCause: true,
    summary: "Send a compressed stream only with DSC_ENABLE set, and a plain one only with it clear.",
  },
  beyond: {
    id: "dsc-beyond-capability",
    severity: "error",
    basis: "Linux's drm_dp_dsc_sink functions, and i915's intel_dp_dsc_compute_config. The panel shows no picture",
    needs,
    trustsPanel: true,
    isCause: true,
    summary: "Keep slices, depth, bits per pixel, slice width and throughput within the panel's DSC capabilities.",
  },
  range: {
    id: "refresh-out-of-range",
    severity: "error",
    basis: "The panel's EDID, as Linux's drm_get_monitor_range reads it",
    needs,
    summary: "Keep a varying refresh rate within the EDID's range.",
  },
  notEnabled: {
    id: "adaptive-sync-not-enabled",
    severity: "warning",
    basis: "Inferred from i915 and amdgpu, which both set the bit, so this is a warning",
    needs,
    summary: "Set MSA_TIMING_PAR_IGNORE_EN for a varying refresh rate, at the latest soon after video starts.",
  },
  segments: {
    id: "mso-mismatch",
    severity: "error",
    basis: "i915's intel_edp_mso_mode_fixup",
    needs,
    trustsPanel: true,
    isCause: true,
    summary:
      "Send as many segments as the panel has. Sending the EDID's mode, which is one segment's, is a warning, as its effect is inferred.",
  },
} as const satisfies Record<string, Rule>;

/** For a source that writes the register just after its stream has changed, or just before. */
const GRACE_US = 100_000;
/** i915 rounds the longest frame to whole lines, and an EDID its rates to whole hertz. */
const RANGE_TOLERANCE_HZ = 0.5;

function judgeRange({ report }: RuleContext, mode: VideoMode, { parsedEdid: { refreshRange } }: PanelModel): void {
  const [lowestHz, highestHz] = [refreshHz({ ...mode, vTotal: mode.vTotalMax ?? mode.vTotal }), refreshHz(mode)];
  if (!refreshRange || lowestHz === highestHz) return;
  const { minHz, maxHz } = refreshRange;
  // Some EDIDs list a mode just above their own range.
  if (lowestHz >= minHz - RANGE_TOLERANCE_HZ && highestHz <= maxHz + 2 * RANGE_TOLERANCE_HZ) return;
  const seen = `the refresh rate varies from ${lowestHz.toFixed(1)} to ${highestHz.toFixed(1)} Hz`;
  report(rules.range, seen, `the EDID's range is ${minHz} to ${maxHz} Hz`);
}

function judgeSegments({ report }: RuleContext, mode: VideoMode, { capabilities, parsedEdid }: PanelModel): void {
  const { segments } = capabilities;
  if ((mode.segments ?? segments) !== segments) {
    report(rules.segments, `the video has ${mode.segments} segments`, `EDP_MSO_LINK_CAPABILITIES gives ${segments}`);
  } else if (segments > 1 && isListed(mode, parsedEdid.modes)) {
    const allowed = `the EDID gives one of ${segments} segments, which lie side by side`;
    report(rules.segments, `the video is ${formatMode(mode)}`, allowed, "warning");
  }
}

function watch(context: RuleContext): Handlers {
  const { scene, model, report } = context;
  if (!model) return {};
  const { compression } = model.capabilities;
  let disagreementUs = 0;
  let hasAgreed = false;
  let hasEnabledSync = false;

  const isEnabled = (): boolean | undefined => scene.hasWritten(DPCD.DSC_ENABLE, BITS.DSC_ENABLE.DECOMPRESSION_EN);
  const agreement = new Deadline(context, () => {
    const [stream, bit] = isEnabled() ? ["not compressed", "set"] : ["compressed", "clear"];
    report(
      rules.mismatch,
      `the stream is ${stream}, and DSC_ENABLE is ${bit}`,
      "the two must agree",
      "error",
      disagreementUs,
    );
  });
  const sync = new Deadline(context, () =>
    report(
      rules.notEnabled,
      "the refresh rate varies",
      "DOWNSPREAD_CTRL has not told the panel to ignore the stated timing",
    ),
  );

  function follow(): void {
    const { video } = scene;
    const isAgreed = !video || !compression || isEnabled() !== (video.dscBpp === undefined) || scene.hasDoubtfulWrite;
    hasAgreed ||= isAgreed && Boolean(video);
    // i915 clears the bit once the backlight is dark, before video ends.
    if (isAgreed || (hasAgreed && !scene.isLightOn)) agreement.clear();
    else if (!agreement.isArmed) {
      disagreementUs = context.clock.nowUs;
      agreement.arm(GRACE_US);
      // With no picture to lose, there is no change under way that could excuse it.
      if (!hasAgreed) agreement.miss();
    }
    hasEnabledSync ||= scene.hasWritten(DPCD.DOWNSPREAD_CTRL, BITS.DOWNSPREAD_CTRL.MSA_TIMING_PAR_IGNORE_EN) !== false;
    if (hasEnabledSync) sync.clear();
    else if (video && (video.vTotalMax ?? 0) > video.vTotal) sync.arm(GRACE_US);
  }

  return {
    write: follow,
    video({ mode }) {
      if (!mode) sync.miss();
      hasAgreed &&= mode !== null;
      hasEnabledSync &&= mode !== null;
      follow();
      if (!mode || !scene.capabilities.from()) return;
      const problem =
        mode.dscBpp !== undefined &&
        (compression
          ? compressionProblem(mode, compression)
          : { seen: "the stream is compressed", allowed: "DSC_SUPPORT does not advertise that" });
      if (problem) report(rules.beyond, problem.seen, problem.allowed);
      judgeRange(context, mode, model);
      judgeSegments(context, mode, model);
    },
    finish: () => sync.miss(),
  };
}

export const videoStream = {
  title: "Compression, Adaptive-Sync and segments",
  rules,
  writes: [[DPCD.DOWNSPREAD_CTRL], [DPCD.DSC_ENABLE]],
  watch,
} satisfies RuleSet;
