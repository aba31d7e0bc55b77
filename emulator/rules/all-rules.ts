import { backlightPins } from "./datasheet/backlight-pins.ts";
import { powerSequence } from "./datasheet/power-sequence.ts";
import { unpoweredSignals } from "./datasheet/unpowered-signals.ts";
import { videoMode } from "./datasheet/video-mode.ts";
import type { Rule, RuleSet } from "./rule.ts";

export const RULE_SETS: readonly RuleSet[] = [powerSequence, unpoweredSignals, backlightPins, videoMode];

export const ALL_RULES: readonly Rule[] = RULE_SETS.flatMap((set) => Object.values(set.rules));
