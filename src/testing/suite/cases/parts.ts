// Pieces that several groups of cases share.
import { INTERRUPT_PULSE_US } from "../../../../emulator/panel/hpd.ts";
import type { CapabilityChanges, DpcdSpan } from "../../../../emulator/profile/schema.ts";
import type { Trigger } from "../../../../emulator/scenario/schema.ts";

/** A source succeeds by either round, so a fault that spared the second would test nothing. */
export const ONCE_A_ROUND: Trigger = { times: 1, per: "power-cycle" };
export const INTERRUPT = { hpdLowUs: INTERRUPT_PULSE_US };
/** Without this bit, drivers do not look at the registers from 0x700. */
export const DISPLAY_CONTROL: DpcdSpan = { address: "EDP_CONFIGURATION_CAP", bytes: "0b" };

/** A panel with no rate table, of the first revision that has this rate, and with the patterns that it calls for. */
export function plainLink(maxRateMbps: number, maxLanes: 1 | 2 | 4): CapabilityChanges {
  const link = { maxRateMbps, maxLanes, rateTableMbps: [] };
  if (maxRateMbps > 5400) return { ...link, revision: 1.4, patterns: [1, 2, 3, 4], extended: true };
  if (maxRateMbps > 2700) return { ...link, revision: 1.2, patterns: [1, 2, 3], extended: false };
  return { ...link, revision: 1.1, patterns: [1, 2], extended: false, trainingIntervalMs: 0 };
}
