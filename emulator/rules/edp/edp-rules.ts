import { auxBacklight } from "./aux-backlight.ts";
import { edpConfiguration } from "./configuration.ts";
import { laterAdjustment } from "./later-adjustment.ts";
import { luminance } from "./luminance.ts";
import { selfRefresh } from "./self-refresh.ts";
import { selfRefreshEntry } from "./self-refresh-entry.ts";
import { testAutomation } from "./test-automation.ts";
import { videoStream } from "./video-stream.ts";

export const EDP_RULE_SETS = [
  edpConfiguration,
  videoStream,
  laterAdjustment,
  auxBacklight,
  luminance,
  selfRefresh,
  selfRefreshEntry,
  testAutomation,
] as const;
