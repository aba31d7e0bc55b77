import { neededMbps, payloadMbps } from "../../dpcd/link-fields.ts";
import { BITS, DPCD } from "../../dpcd/registers.ts";
import { formatMode } from "../../edid/mode.ts";
import type { EventOf, VideoMode } from "../../events.ts";
import { timingProblem } from "../../profile/timing.ts";
import { formatLink } from "../../text.ts";
import { type Handlers, type Rule, type RuleContext, type RuleSet, standard } from "../rule.ts";
import { datasheetSeverity } from "./steps.ts";

const rules = {
  timing: {
    id: "video-timing",
    severity: "error",
    basis: "The panel's datasheet: timing table. Where it sets no bound, our own wide ones",
    isCause: true,
    needs: ["main-link"],
    summary: "Send a mode that the EDID lists, or one within the panel's timing table.",
  },
  bandwidth: {
    id: "video-bandwidth",
    severity: "error",
    basis: `${standard("2.2.1.4")}: 8b/10b coding leaves 80 % of the link for pixels`,
    isCause: true,
    needs: ["main-link"],
    summary: "Send a mode that fits the trained link.",
  },
  depth: {
    id: "video-depth",
    severity: "warning",
    basis: "The panel's EDID. What a panel does with more bits is inferred, so this is a warning",
    needs: ["main-link"],
    summary: "Send no more bits per colour than the EDID states.",
  },
} as const satisfies Record<string, Rule>;

/** Long enough for a source that retrains under running video to change the mode afterwards. */
const MODE_CHANGE_GRACE_US = 100_000;

function watch(context: RuleContext): Handlers {
  const { model, clock, scene, report } = context;
  let mode: VideoMode | null = null;
  let link: EventOf<"link"> | undefined;

  function judgeBandwidth(): void {
    // A source that was given a false rate table, or a false ACK, takes the link for another.
    if (!mode || link?.state !== "trained" || scene.capabilities.isInDoubt || scene.hasDoubtfulWrite) return;
    const needed = neededMbps(mode.clockKhz, mode.bitsPerColor, mode.dscBpp);
    const hasFec = model?.capabilities.fec && scene.hasWritten(DPCD.FEC_CONFIGURATION, BITS.FEC_CONFIGURATION.READY);
    const payload = payloadMbps(link.rateMbps, link.lanes, hasFec);
    if (needed <= payload) return;
    context.report(
      rules.bandwidth,
      `${formatMode(mode)} with ${mode.dscBpp ? `${mode.dscBpp} bits per pixel` : `${mode.bitsPerColor} bits per colour`} needs ${Math.ceil(needed)} Mb/s`,
      `the link, ${formatLink(link.rateMbps, link.lanes)}, carries ${payload} Mb/s${hasFec ? " with FEC" : ""}`,
    );
  }

  return {
    video(event) {
      mode = event.mode;
      const problem = mode && model && timingProblem(mode, model);
      // A mode from a damaged EDID is the fault's doing, or `video-from-corrupt-edid`.
      if (mode && problem && !scene.edid?.damageBehind(mode)) {
        context.report(
          rules.timing,
          problem.seen,
          problem.allowed,
          problem.isImpossible ? "error" : datasheetSeverity(context),
        );
      }
      const depth = model?.parsedEdid.bitsPerColor;
      // A compressed stream has at least 8 bits.
      if (mode && depth && mode.bitsPerColor > depth && mode.dscBpp === undefined && !scene.edid?.wasDamaged) {
        report(rules.depth, `the video has ${mode.bitsPerColor} bits per colour`, `the EDID states ${depth}`);
      }
      judgeBandwidth();
    },
    link(event) {
      link = event;
      const running = mode;
      if (!running || event.state !== "trained") return;
      clock.after(MODE_CHANGE_GRACE_US, () => {
        if (mode === running && link === event) judgeBandwidth();
      });
    },
  };
}

export const videoMode = { title: "Video mode", rules, watch } satisfies RuleSet;
