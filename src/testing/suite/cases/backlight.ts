import { DPCD } from "../../../../emulator/dpcd/registers.ts";
import { staysLit, USED_BACKLIGHT, wrote } from "./conditions.ts";
import { DISPLAY_CONTROL } from "./parts.ts";
import type { CaseGroup, SuiteCase } from "./suite-case.ts";

type Body = Omit<SuiteCase, "id" | "title">;

/** Enable and brightness are over AUX, and no pin is advertised. `bitCounts` is the count, its least and its most. */
const overAux = (adjustmentCap: string, bitCounts: string, used = DPCD.EDP_BACKLIGHT_BRIGHTNESS_MSB): Body => ({
  scenario: {
    dpcd: [
      DISPLAY_CONTROL,
      { address: "EDP_GENERAL_CAP_1", bytes: "05" },
      { address: "EDP_BACKLIGHT_ADJUSTMENT_CAP", bytes: adjustmentCap },
      { address: "EDP_PWMGEN_BIT_COUNT", bytes: bitCounts },
    ],
    behavior: { auxBrightness: "works" },
  },
  needs: ["video"],
  conditions: [wrote(used), USED_BACKLIGHT],
  checks: [staysLit],
});

export const BACKLIGHT_CASES: CaseGroup = {
  title: "Backlight",
  cases: [
    {
      id: "backlight-order",
      title: "Lights the backlight after the picture, and darkens it before video ends",
      scenario: {},
      needs: ["video"],
      conditions: [USED_BACKLIGHT],
      checks: [staysLit],
    },
    { id: "backlight-aux", title: "Enables and dims over AUX, with two bytes", ...overAux("06", "0a 04 10") },
    { id: "backlight-aux-one-byte", title: "Dims over AUX, with one byte", ...overAux("02", "08 08 08") },
    {
      id: "backlight-aux-bit-count",
      title: "Keeps the bit count within the panel's 10 to 12",
      ...overAux("06", "0a 0a 0c"),
    },
    {
      id: "backlight-aux-frequency",
      title: "Sets the backlight's frequency over AUX",
      ...overAux("26", "0a 04 10", DPCD.EDP_BACKLIGHT_FREQ_SET),
    },
  ],
};
