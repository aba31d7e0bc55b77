import { LANE_COUNTS, type Level, neededMbps, payloadMbps, STANDARD_RATES_MBPS } from "../../dpcd/link-fields.ts";
import { parseEdid } from "../../edid/edid.ts";
import type { SourceLimits } from "../../events.ts";
import { laneNeeds, meets } from "../../panel/channel.ts";
import type { PanelModel } from "../../profile/model.ts";
import type { ChannelEntry } from "../../profile/schema.ts";
import { formatLink } from "../../text.ts";
import { Deadline } from "../deadline.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";

const rules = {
  missing: {
    id: "fallback-missing",
    severity: "error",
    basis: "DisplayPort 1.1a: link training lowers the rate after a failure",
    needs: ["whole", "wire"],
    trustsPanel: true,
    summary:
      "Do not give up while a lower rate would train and carry the panel's mode. The order is free. Leaving another lane count or a higher rate untried is a warning.",
  },
} as const satisfies Record<string, Rule>;

/** i915 leaves the next attempt to user space, which may switch the panel off and on first. */
const GIVEN_UP_US = 3_000_000;

interface Link {
  rateMbps: number;
  lanes: number;
}

function wouldTrain(
  { rateMbps, lanes }: Link,
  channel: readonly ChannelEntry[],
  model: PanelModel,
  top: Level,
): boolean {
  const isReachable = (need: Level | null): boolean => meets(top, need);
  const laneLocks = (lane: number, pattern: number): boolean => {
    const needs = laneNeeds(channel, rateMbps, lanes, lane, pattern);
    return isReachable(needs.clockRecovery) && (pattern === 1 || (isReachable(needs.equalization) && needs.aligns));
  };
  // Which pattern equalises is the source's choice.
  return Array.from({ length: lanes }).every((_, lane) =>
    model.capabilities.patterns.every((pattern) => laneLocks(lane, pattern)),
  );
}

/** The links that both ends are known to have, and that carry the panel's first mode at its full depth. */
function usableLinks(model: PanelModel, limits: SourceLimits, failed: readonly Link[]): Link[] {
  const fastestMbps = Math.max(...failed.map((link) => link.rateMbps));
  const widest = Math.min(limits.lanes ?? Math.max(...failed.map((link) => link.lanes)), model.capabilities.maxLanes);
  const sourceRates = limits.ratesMbps ?? STANDARD_RATES_MBPS.filter((rate) => rate <= fastestMbps);
  const bitsPerColor = Math.max(model.datasheet.bitsPerColor ?? 0, parseEdid(model.edid).bitsPerColor ?? 0) || 8;
  const needed = neededMbps(model.modes[0]?.clockKhz ?? Number.POSITIVE_INFINITY, bitsPerColor);
  const { rateTableMbps, ratesMbps } = model.capabilities;
  // A driver that uses the rate table knows no other rates.
  return (rateTableMbps.length > 0 ? rateTableMbps : ratesMbps)
    .filter((rateMbps) => sourceRates.includes(rateMbps))
    .flatMap((rateMbps) => LANE_COUNTS.filter((lanes) => lanes <= widest).map((lanes) => ({ rateMbps, lanes })))
    .filter(({ rateMbps, lanes }) => payloadMbps(rateMbps, lanes) >= needed)
    .reverse();
}

function watch(context: RuleContext): Handlers {
  const { scene, model, report } = context;
  if (!model || !scene.isWhole) return {};
  let { channel } = model;
  /** Each link that has failed since the last success, once. */
  let failed: Link[] = [];
  /** The highest levels that the source has shown it can drive. */
  const shown: Level = { swing: 0, preEmphasis: 0 };

  const hasFailed = (link: Link): boolean =>
    failed.some(({ rateMbps, lanes }) => rateMbps === link.rateMbps && lanes === link.lanes);

  const givenUp = new Deadline(context, () => {
    const { limits } = scene;
    const last = failed.at(-1);
    if (!last || !scene.capabilities.from()) return;
    const top = { swing: limits.swing ?? shown.swing, preEmphasis: limits.preEmphasis ?? shown.preEmphasis };
    const left = usableLinks(model, limits, failed).filter(
      (link) => !hasFailed(link) && wouldTrain(link, channel, model, top),
    );
    const isLowerRate = (link: Link): boolean => {
      const sameWidth = failed.filter(({ lanes }) => lanes === link.lanes);
      return sameWidth.length > 0 && sameWidth.every(({ rateMbps }) => rateMbps > link.rateMbps);
    };
    const lower = left.find(isLowerRate);
    const untried = lower ?? left[0];
    if (!untried) return;
    report(
      rules.missing,
      `the source gave up after ${formatLink(last.rateMbps, last.lanes)} failed`,
      `${formatLink(untried.rateMbps, untried.lanes)} was left to try, and carries the panel's mode`,
      lower ? "error" : "warning",
    );
  });

  return {
    onStart() {
      givenUp.clear();
    },
    onEnd({ outcome, rateMbps, lanes, rounds, endedBy }) {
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

export const fallback: RuleSet = { title: "Fallback", rules, watch };
