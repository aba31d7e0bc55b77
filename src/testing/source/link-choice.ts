// Which links to try, in which order, and which mode to send on each.
import {
  LANE_COUNTS,
  type Link,
  neededMbps,
  payloadMbps,
  STANDARD_RATES_MBPS,
} from "../../../emulator/dpcd/link-fields.ts";
import type { VideoMode } from "../../../emulator/events.ts";
import type { PanelInfo } from "./probe.ts";

export interface Output extends Link {
  mode: VideoMode;
}

const LOWEST_DEPTH = 6;
const LOWEST_RATE_MBPS = 1620;
const HIGHEST_RATE_MBPS = 8100;

/** Every link that the panel advertises, in the usual order of fallback: lower the rate, then halve the lanes. */
export function advertisedLinks({ capabilities }: PanelInfo): Link[] {
  // A panel with no valid rate gets the standard ones, and training finds out.
  const usable = capabilities.ratesMbps.filter((rate) => rate >= LOWEST_RATE_MBPS && rate <= HIGHEST_RATE_MBPS);
  const ratesMbps = usable.length > 0 ? usable : STANDARD_RATES_MBPS;
  const links: Link[] = [];
  for (const lanes of LANE_COUNTS) {
    if (lanes <= capabilities.maxLanes) for (const rateMbps of ratesMbps) links.push({ rateMbps, lanes });
  }
  return links.reverse();
}

/** The best first: the preferred mode at each depth from the panel's own down, then the EDID's other modes. */
function listedModes({ edid }: PanelInfo): VideoMode[] {
  const modes: VideoMode[] = [];
  for (const { clockKhz, hActive, hTotal, vActive, vTotal, interlaced } of edid.modes) {
    for (
      let bitsPerColor = edid.bitsPerColor ?? LOWEST_DEPTH;
      !interlaced && bitsPerColor >= LOWEST_DEPTH;
      bitsPerColor -= 2
    ) {
      modes.push({ clockKhz, hActive, hTotal, vActive, vTotal, bitsPerColor });
    }
  }
  return modes;
}

const fits = (mode: VideoMode, link: Link): boolean =>
  neededMbps(mode.clockKhz, mode.bitsPerColor) <= payloadMbps(link.rateMbps, link.lanes);

/** The links that carry a mode, each with the best that it carries. Those with a better mode come first. */
export function chooseOutputs(panel: PanelInfo): Output[] {
  const links = advertisedLinks(panel);
  const modes = listedModes(panel);
  const [largest] = links;
  const [preferred] = modes;
  if (!largest || !preferred) return [];
  if (!modes.some((mode) => fits(mode, largest))) {
    // Such a panel expects compression, which this source lacks: it lowers the refresh rate instead.
    const clockKhz = Math.floor((payloadMbps(largest.rateMbps, largest.lanes) * 1000) / (3 * LOWEST_DEPTH));
    modes.push({ ...preferred, clockKhz, bitsPerColor: LOWEST_DEPTH });
  }
  const outputs: Output[] = [];
  const taken = new Set<Link>();
  for (const mode of modes) {
    for (const link of links) {
      if (taken.has(link) || !fits(mode, link)) continue;
      taken.add(link);
      outputs.push({ rateMbps: link.rateMbps, lanes: link.lanes, mode });
    }
  }
  return outputs;
}
