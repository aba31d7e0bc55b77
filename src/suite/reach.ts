// Whether a panel leaves a source any link that carries its mode, whatever limits the source may lawfully have.
import {
  LANE_COUNTS,
  type Level,
  MAX_LEVEL,
  neededMbps,
  payloadMbps,
  STANDARD_RATES_MBPS,
} from "../../emulator/dpcd/link-fields.ts";
import { badChecksumBlocks, hasEdidHeader, parseEdid } from "../../emulator/edid/edid.ts";
import type { SourceLimits } from "../../emulator/events.ts";
import { laneNeeds, meets } from "../../emulator/panel/channel.ts";
import type { PanelModel } from "../../emulator/profile/model.ts";
import type { Scenario } from "../../emulator/scenario/schema.ts";
import type { Link } from "./observation.ts";

/** All the limits that decide which links a source can train. */
export type Transmitter = Required<Omit<SourceLimits, "timeoutUs">>;

/** DisplayPort 1.1a makes level 3 optional, for swing and for pre-emphasis. */
const REQUIRED_LEVEL = 2;
const LOWEST: Level = { swing: 0, preEmphasis: 0 };
export const USUAL_BITS_PER_COLOR = 8;

/** The weakest transmitters that agree with what a source has stated, and with the links that it has tried. */
export function lawfulTransmitters(stated: SourceLimits = {}, tried: readonly Link[] = []): Transmitter[] {
  const triedRates = tried.map(({ rateMbps }) => rateMbps);
  const widest = Math.max(...tried.map(({ lanes }) => (LANE_COUNTS.includes(lanes) ? lanes : 1)));
  const rateLists = STANDARD_RATES_MBPS.map((top) => [
    ...STANDARD_RATES_MBPS.filter((rate) => rate <= Math.max(top, ...triedRates)),
    ...triedRates,
  ]);
  const { swing = REQUIRED_LEVEL, preEmphasis = REQUIRED_LEVEL, patterns = [1, 2] } = stated;
  return (stated.lanes ? [stated.lanes] : LANE_COUNTS.filter((lanes) => lanes >= widest)).flatMap((lanes) =>
    (stated.ratesMbps ? [stated.ratesMbps] : rateLists).map((ratesMbps) => ({
      lanes,
      ratesMbps,
      swing,
      preEmphasis,
      patterns,
    })),
  );
}

export function strongestTransmitter({ ratesMbps }: PanelModel): Transmitter {
  return { lanes: 4, ratesMbps: [...ratesMbps], swing: MAX_LEVEL, preEmphasis: MAX_LEVEL, patterns: [1, 2, 3, 4] };
}

/** What the preferred mode needs, or infinity where the EDID gives no mode that a source could trust. */
export function modeMbps({ edid, modes, datasheet }: PanelModel, leastBitsPerColor = 0): number {
  const [mode] = modes;
  if (!mode || !hasEdidHeader(edid) || badChecksumBlocks(edid).includes(0)) return Number.POSITIVE_INFINITY;
  const bitsPerColor = parseEdid(edid).bitsPerColor ?? datasheet.bitsPerColor ?? USUAL_BITS_PER_COLOR;
  return neededMbps(mode.clockKhz, Math.max(bitsPerColor, leastBitsPerColor));
}

/** The panel once every fault that changes its channel has fired. */
export function withLaterChannel(model: PanelModel, { faults = [] }: Scenario): PanelModel {
  return { ...model, channel: [...model.channel, ...faults.flatMap((fault) => fault.do.channel ?? [])] };
}

/** For a source that only follows requests, and gives every lane the highest of them. */
function trains(model: PanelModel, transmitter: Transmitter, { rateMbps, lanes }: Link, pattern: number): boolean {
  const level = { ...LOWEST };
  const applied = { ...LOWEST };
  for (let lane = 0; lane < lanes; lane++) {
    const first = laneNeeds(model.channel, rateMbps, lanes, lane, 1);
    const then = laneNeeds(model.channel, rateMbps, lanes, lane, pattern);
    const steps = [
      [first.clockRecovery, first.request],
      [then.clockRecovery, then.request],
      [then.equalization, then.request],
    ] as const;
    for (const [need, request] of steps) {
      const asked = request === "alternate" ? LOWEST : typeof request === "object" ? request : need;
      if (!need || !asked || !meets(asked, need) || !then.aligns) return false;
      level.swing = Math.max(level.swing, need.swing);
      level.preEmphasis = Math.max(level.preEmphasis, need.preEmphasis);
      applied.swing = Math.max(applied.swing, asked.swing);
      applied.preEmphasis = Math.max(applied.preEmphasis, asked.preEmphasis);
    }
  }
  // Where the highest requests add up to too much, either of the two may give way.
  return (
    meets(transmitter, level) &&
    meets({ swing: MAX_LEVEL - applied.preEmphasis, preEmphasis: MAX_LEVEL - applied.swing }, level)
  );
}

/** A link that this transmitter can train and that carries `mbps`, if there is one. */
export function workingLink(model: PanelModel, transmitter: Transmitter, mbps: number): Link | undefined {
  const { maxLanes, rateTableMbps } = model.capabilities;
  const patterns = model.capabilities.patterns.filter((each) => each > 1 && transmitter.patterns.includes(each));
  // A source that finds a rate table need look no further.
  for (const rateMbps of rateTableMbps.length > 0 ? rateTableMbps : model.ratesMbps) {
    if (!transmitter.ratesMbps.includes(rateMbps)) continue;
    for (const lanes of LANE_COUNTS) {
      if (lanes > Math.min(maxLanes, transmitter.lanes) || payloadMbps(rateMbps, lanes) < mbps) continue;
      if (patterns.some((pattern) => trains(model, transmitter, { rateMbps, lanes }, pattern)))
        return { rateMbps, lanes };
    }
  }
  return undefined;
}

/** Whoever names a panel has a source that can drive it, which rules out the transmitters that cannot. */
export function ableTransmitters(panel: PanelModel, transmitters: Transmitter[], mbps: number): Transmitter[] {
  const able = transmitters.filter((transmitter) => workingLink(panel, transmitter, mbps));
  return able.length > 0 ? able : transmitters;
}
