import { auxBacklight } from "./aux-backlight.ts";
import { edpConfiguration } from "./configuration.ts";
import { selfRefresh } from "./self-refresh.ts";
import { testAutomation } from "./test-automation.ts";

export const EDP_RULE_SETS = [edpConfiguration, auxBacklight, selfRefresh, testAutomation] as const;
