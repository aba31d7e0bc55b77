import { DPCD_1_4 } from "../../dpcd/capabilities.ts";
import { isSameLink, type Level, type Link, STANDARD_RATES_MBPS } from "../../dpcd/link-fields.ts";
import type { SourceLimits } from "../../events.ts";
import { linksCarrying, modeMbps, trains } from "../../panel/usable-links.ts";
import type { PanelModel } from "../../profile/model.ts";
import { formatLink } from "../../text.ts";
import { Deadline } from "../deadline.ts";
import { type Handlers, type Rule, type RuleContext, type RuleSet, standard } from "../rule.ts";

const rules = {
  missing: {
    id: "fallback-missing",
    severity: "error",
    basis: `${standard("3.5.1.3.1 and 3.5.1.3.2")}, for a lower rate. For fewer lanes, DisplayPort 1.4 as i915 and amdgpu follow it`,
    needs: ["whole", "wire"],
    trustsPanel: true,
    isCause: true,
    isSequel: true,
    summary:
      "Do not give up while a lower rate would train and carry the panel's mode. The order is free. Leaving a higher rate or another lane count untried is a warning. Fewer lanes are an error where panel and source both state revision 1.4, and no finding where the source states an older one.",
  },
} as const satisfies Record<string, Rule>;

/** i915 leaves the next attempt to user space, which may switch the panel off and on first. */
const GIVEN_UP_US = 3_000_000;

/** The links that both ends are known to have, and that carry the panel's first mode at its full depth. */
function usableLinks(model: PanelModel, limits: SourceLimits, failed: readonly Link[]): Link[] {
  const fastestMbps = Math.max(...failed.map((link) => link.rateMbps));
  const lanes = limits.lanes ?? Math.max(...failed.map((link) => link.lanes));
  const ratesMbps = limits.ratesMbps ?? STANDARD_RATES_MBPS.filter((rate) => rate <= fastestMbps);
  return linksCarrying(
    model,
    { lanes, ratesMbps, minLanes: limits.minLanes },
    modeMbps(model, model.datasheet.bitsPerColor),
  ).reverse();
}

function watch(context: RuleContext): Handlers {
  const { scene, model, report } = context;
  if (!model || !scene.isWhole) return {};
  let { channel } = model;
  /** Each link that has failed since the last success, once. */
  let failed: Link[] = [];
  /** The highest levels that the source has shown it can drive. */
  const shown: Level = { swing: 0, preEmphasis: 0 };

  let gaveUpUs = 0;

  const hasFailed = (link: Link): boolean => failed.some((each) => isSameLink(each, link));

  const givenUp = new Deadline(context, () => {
    const { limits } = scene;
    const last = failed.at(-1);
    if (!last || !scene.capabilities.from()) return;
    const top = { swing: limits.swing ?? shown.swing, preEmphasis: limits.preEmphasis ?? shown.preEmphasis };
    // Which pattern equalises is the source's choice.
    const wouldTrain = (link: Link): boolean =>
      model.capabilities.patterns.every((pattern) => pattern === 1 || trains(channel, top, link, pattern));
    const isNarrower = (link: Link): boolean => failed.every(({ lanes }) => link.lanes < lanes);
    const left = usableLinks(model, limits, failed).filter(
      (link) => !hasFailed(link) && wouldTrain(link) && (scene.knows(1.4) || !isNarrower(link)),
    );
    const mustNarrow = limits.revision === 1.4 && model.capabilities.revision >= DPCD_1_4;
    const isLowerRate = (link: Link): boolean => {
      const sameWidth = failed.filter(({ lanes }) => lanes === link.lanes);
      return sameWidth.length > 0 && sameWidth.every(({ rateMbps }) => rateMbps > link.rateMbps);
    };
    const lower = left.find(isLowerRate) ?? (mustNarrow ? left.find(isNarrower) : undefined);
    const untried = lower ?? left[0];
    if (!untried) return;
    report(
      rules.missing,
      `the source gave up after ${formatLink(last.rateMbps, last.lanes)} failed`,
      `${formatLink(untried.rateMbps, untried.lanes)} was left to try, and carries the panel's mode`,
      lower ? "error" : "warning",
      gaveUpUs,
    );
  });

  return {
    onStart() {
      givenUp.clear();
    },
    onEnd({ outcome, rateMbps, lanes, rounds, endedBy, endUs }) {
      gaveUpUs = endUs;
      if (outcome === "trained") failed = [];
      if (!rateMbps || !lanes || !model.ratesMbps.includes(rateMbps) || outcome === "trained") return;
      for (const { applied } of rounds.flatMap((round) => round.lanes)) {
        shown.swing = Math.max(shown.swing, applied?.swing ?? 0);
        shown.preEmphasis = Math.max(shown.preEmphasis, applied?.preEmphasis ?? 0);
      }
      if (!hasFailed({ rateMbps, lanes })) failed.push({ rateMbps, lanes });
      if (outcome !== "unknown" && endedBy !== "restart" && scene.power !== "unplugged") givenUp.arm(GIVEN_UP_US);
    },
    link({ state }) {
      // It may also have trained without AUX.
      if (state === "trained") givenUp.clear();
    },
    fault({ effect }) {
      if (!effect.channel) return;
      // A fault may fire without end, and only the last firing of an entry counts.
      const added = effect.channel.map((entry) => JSON.stringify(entry));
      channel = [...channel.filter((entry) => !added.includes(JSON.stringify(entry))), ...effect.channel];
    },
    end() {
      givenUp.miss();
    },
  };
}

export const fallback = { title: "Fallback", rules, watch } satisfies RuleSet;
