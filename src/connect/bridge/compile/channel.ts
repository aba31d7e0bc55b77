// The channel model, worked out beforehand for every rate, lane, pattern and drive level.
import { LANE_COUNTS, requestNibble, requestOf } from "../../../../emulator/dpcd/link-fields.ts";
import { type LaneNeeds, laneNeeds, laneRequest, meets } from "../../../../emulator/panel/channel.ts";
import type { PanelModel } from "../../../../emulator/profile/model.ts";
import type { ChannelEntry } from "../../../../emulator/profile/schema.ts";
import { LANE_ENTRY, LIMITS, type Program } from "../../../../firmware-protocol/program.ts";
import { checkRoom } from "./limits.ts";

type Channel = readonly ChannelEntry[];

const PATTERNS = [1, 2, 3, 4];
const LEVELS = Array.from({ length: 16 }, (_, nibble) => requestOf(nibble));

function laneTable(needs: LaneNeeds, pattern: number): number[] {
  return LEVELS.map(
    (level) =>
      requestNibble(laneRequest(needs, pattern, level)) |
      (meets(level, needs.clockRecovery) ? LANE_ENTRY.recovers : 0) |
      (meets(level, needs.equalization) ? LANE_ENTRY.equalizes : 0) |
      (needs.aligns ? LANE_ENTRY.aligns : 0),
  );
}

function everyNeed(channel: Channel, ratesMbps: readonly number[]): [LaneNeeds, pattern: number][] {
  const lanes = LANE_COUNTS.flatMap((count) => Array.from({ length: count }, (_, lane) => ({ count, lane })));
  return ratesMbps.flatMap((rate) =>
    lanes.flatMap(({ count, lane }) =>
      PATTERNS.map((pattern): [LaneNeeds, number] => [laneNeeds(channel, rate, count, lane, pattern), pattern]),
    ),
  );
}

/** The number of `key` in order of first sight. */
function numberOf(numbers: Map<string, number>, key: string, onNew: () => void): number {
  if (!numbers.has(key)) {
    numbers.set(key, numbers.size);
    onNew();
  }
  return numbers.get(key) as number;
}

/** `changes` are the channel effects of the faults. They may fire in any order, so this finds every channel that can result. */
export function compileChannel(
  model: PanelModel,
  changes: readonly Channel[],
): Pick<Program, "channels" | "nextChannels" | "laneTables"> {
  const channels: number[] = [];
  const laneTables: number[] = [];
  const found: Channel[] = [];
  const channelNumbers = new Map<string, number>();
  const tableNumbers = new Map<string, number>();

  const addChannel = (channel: Channel): number => {
    const needs = everyNeed(channel, model.ratesMbps);
    return numberOf(channelNumbers, JSON.stringify(needs), () => {
      checkRoom("different channels that faults lead to", found.push(channel), LIMITS.channels);
      for (const need of needs) {
        const table = laneTable(...need);
        channels.push(numberOf(tableNumbers, String(table), () => laneTables.push(...table)));
      }
    });
  };

  addChannel(model.channel);
  const nextChannels = new Uint8Array(changes.length * LIMITS.channels);
  for (const [number, channel] of found.entries()) {
    for (const [row, change] of changes.entries()) {
      nextChannels[row * LIMITS.channels + number] = addChannel([...channel, ...change]);
    }
  }
  checkRoom("different needs of lanes", tableNumbers.size, LIMITS.laneTables);
  return { channels, nextChannels, laneTables };
}
