import { neededMbps, payloadMbps } from "../../dpcd/link-fields.ts";
import { formatMode } from "../../edid/mode.ts";
import type { EventOf, VideoMode } from "../../events.ts";
import { timingProblem } from "../../profile/timing.ts";
import { formatLink } from "../../text.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";
import { datasheetSeverity } from "./steps.ts";

const rules = {
  timing: {
    id: "video-timing",
    severity: "error",
    basis: "The panel's datasheet: timing table",
    needs: ["main-link"],
    summary: "Send a mode that the EDID lists, or one within the panel's timing table.",
  },
  bandwidth: {
    id: "video-bandwidth",
    severity: "error",
    basis: "DisplayPort 1.1a: 8b/10b coding leaves 80 % of the link for pixels",
    needs: ["main-link"],
    summary: "Send a mode that fits the trained link.",
  },
} as const satisfies Record<string, Rule>;

/** Long enough for a source that retrains under running video to change the mode afterwards. */
const MODE_CHANGE_GRACE_US = 100_000;

function watch(context: RuleContext): Handlers {
  const { model, clock, scene } = context;
  let mode: VideoMode | null = null;
  let link: EventOf<"link"> | undefined;

  function judgeBandwidth(): void {
    // A source that was given a false rate table, or a false ACK, takes the link for another.
    if (!mode || link?.state !== "trained" || scene.capabilities.isInDoubt || scene.hasDoubtfulWrite) return;
    const needed = neededMbps(mode.clockKhz, mode.bitsPerColor);
    const payload = payloadMbps(link.rateMbps, link.lanes);
    if (needed <= payload) return;
    context.report(
      rules.bandwidth,
      `${formatMode(mode)} with ${mode.bitsPerColor} bits per colour needs ${Math.ceil(needed)} Mb/s`,
      `the link, ${formatLink(link.rateMbps, link.lanes)}, carries ${payload} Mb/s`,
    );
  }

  return {
    video(event) {
      mode = event.mode;
      const problem = mode && model && timingProblem(mode, model);
      // A mode from a damaged EDID is the fault's doing, or `video-from-corrupt-edid`.
      if (mode && problem && !scene.edid?.damageBehind(mode)) {
        context.report(rules.timing, problem.seen, problem.allowed, datasheetSeverity(context));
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
