import type { Finding } from "../events.ts";
import { backlightPins } from "./datasheet/backlight-pins.ts";
import { powerSequence } from "./datasheet/power-sequence.ts";
import { unpoweredSignals } from "./datasheet/unpowered-signals.ts";
import { videoMode } from "./datasheet/video-mode.ts";
import { EDP_RULE_SETS } from "./edp/edp-rules.ts";
import { auxRequests } from "./protocol/aux-requests.ts";
import { auxWire } from "./protocol/aux-wire.ts";
import { corruptEdid } from "./protocol/corrupt-edid.ts";
import { driveLevels } from "./protocol/drive-levels.ts";
import { fallback } from "./protocol/fallback.ts";
import { i2cBus } from "./protocol/i2c-bus.ts";
import { interrupts } from "./protocol/interrupts.ts";
import { linkConfiguration } from "./protocol/link-configuration.ts";
import { mainLink } from "./protocol/main-link.ts";
import { settingsInUse } from "./protocol/settings-in-use.ts";
import { trainingLoops } from "./protocol/training-loops.ts";
import { trainingOrder } from "./protocol/training-order.ts";
import { trainingPace } from "./protocol/training-pace.ts";
import type { Rule, RuleSet } from "./rule.ts";

const SETS = [
  powerSequence,
  unpoweredSignals,
  backlightPins,
  videoMode,
  auxWire,
  auxRequests,
  i2cBus,
  corruptEdid,
  linkConfiguration,
  settingsInUse,
  trainingOrder,
  trainingPace,
  driveLevels,
  trainingLoops,
  fallback,
  mainLink,
  interrupts,
  ...EDP_RULE_SETS,
] as const;

type IdsOf<Set> = Set extends { rules: infer Rules extends RuleSet["rules"] } ? Rules[keyof Rules]["id"] : never;

/** A set keeps its ids literal by `satisfies RuleSet`, where an annotation would widen this to `string`. */
export type RuleId = IdsOf<(typeof SETS)[number]>;

export const RULE_SETS: readonly RuleSet[] = SETS;

export const ALL_RULES: readonly Rule[] = RULE_SETS.flatMap((set) => Object.values(set.rules));

/** Whether a trace's finding must be kept as it is, since no rule here makes it: the suite's own, or a later version's. */
export function isForeignFinding({ rule }: Finding, waived: readonly string[] = []): boolean {
  return !ALL_RULES.some(({ id }) => id === rule) && !waived.includes(rule);
}
