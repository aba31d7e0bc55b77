// Brightness in cd/m²: the standard's, Intel's and AMD's.
import { addressName } from "../../dpcd/describe.ts";
import { DPCD } from "../../dpcd/registers.ts";
import { LUMINANCE_CONTROLS, offers, type Vendor } from "../../panel/luminance.ts";
import { formatDuration } from "../../text.ts";
import { Deadline } from "../deadline.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";
import type { Transaction } from "../transaction.ts";

const rules = {
  idle: {
    id: "luminance-not-enabled",
    severity: "warning",
    basis: "amdgpu's edp_set_backlight_level_nits, and an owner's report that the target alone does nothing",
    needs: ["wire"],
    summary: "Set PANEL_LUMINANCE_CONTROL in EDP_BACKLIGHT_MODE_SET where a target luminance is written.",
  },
  unit: {
    id: "luminance-unit",
    severity: "warning",
    basis: "Linux's drm_edp_backlight_set_level. So dim a target may be meant, so this is a warning",
    needs: ["wire"],
    summary: "Write the target luminance in thousandths of cd/m².",
  },
  oui: {
    id: "vendor-oui-missing",
    severity: "warning",
    basis:
      "i915's intel_dp_wait_source_oui and amdgpu's dpcd_set_source_specific_data. That panels need it is inferred, so this is a warning",
    needs: ["wire"],
    summary: "Write the vendor's OUI after each power-on, and wait 30 ms, before using Intel's or AMD's backlight.",
  },
} as const satisfies Record<string, Rule>;

const [STANDARD] = LUMINANCE_CONTROLS;
const OUI_WAIT_US = 30_000;
const ENABLE_WITHIN_US = 1_000_000;
/** Any panel's top, in whole cd/m², lies below this; in thousandths it is 1 cd/m². */
const WHOLE_NITS_BELOW = 1000;
const VENDOR_NAMES: Record<Vendor, string> = { intel: "Intel", amd: "AMD" };
const VENDOR_REGISTERS = [
  { vendor: "amd", first: DPCD.AMD_BACKLIGHT_LEVEL, last: DPCD.AMD_BACKLIGHT_ENABLE },
  { vendor: "intel", first: DPCD.INTEL_HDR_CTRL, last: DPCD.INTEL_BRIGHTNESS_NITS },
] as const;

function watch(context: RuleContext): Handlers {
  const { scene, model, report } = context;
  if (!model) return {};
  let vendor: Vendor | undefined;
  let ouiUs = 0;
  let targetUs = 0;

  const enabling = new Deadline(context, () =>
    report(
      rules.idle,
      "the source wrote a target luminance, and never enabled it",
      "bit 7 of EDP_BACKLIGHT_MODE_SET does that",
      "warning",
      targetUs,
    ),
  );

  function judgeVendorUse(use: Transaction, owner: Vendor): void {
    if (!model?.capabilities.vendorBacklights[owner] || !scene.isWhole || scene.wasUnplugged) return;
    const what = `the source used ${VENDOR_NAMES[owner]}'s ${addressName(use.address)}`;
    const waitedUs = use.event.startUs - ouiUs;
    if (vendor !== owner)
      report(rules.oui, `${what} without that OUI`, "SOURCE_OUI gives these registers their meaning");
    else if (waitedUs < OUI_WAIT_US)
      report(rules.oui, `${what} ${formatDuration(waitedUs)} after the OUI`, "a panel may need 30 ms");
  }

  function judgeTarget(write: Transaction): void {
    const isEnabled = scene.hasWritten(STANDARD.switchAt, STANDARD.mask) !== false;
    if (isEnabled) enabling.clear();
    if (
      !write.covers(STANDARD.levelAt, STANDARD.levelAt + 2) ||
      !model ||
      !offers(model.capabilities, STANDARD.control)
    )
      return;
    const target = [2, 1, 0].reduce((sum, i) => sum * 256 + (scene.written(STANDARD.levelAt + i) ?? 0), 0);
    if (target > 0 && !isEnabled && !enabling.isArmed) {
      targetUs = write.event.timeUs;
      enabling.arm(ENABLE_WITHIN_US);
    }
    // A source may write it byte by byte.
    if (target > 0 && target < WHOLE_NITS_BELOW && write.covers(STANDARD.levelAt + 1) && write.moved > 1) {
      report(
        rules.unit,
        `the target luminance was set to ${target}, which is ${target / 1000} cd/m²`,
        "it counts thousandths",
      );
    }
  }

  return {
    write(write) {
      // Writing the same OUI again starts no new wait.
      if (scene.vendor !== vendor) [vendor, ouiUs] = [scene.vendor, write.event.timeUs];
      const isClearing = Array.from({ length: write.moved }, (_, i) => write.data(i)).every((byte) => byte === 0);
      for (const { vendor: owner, first, last } of VENDOR_REGISTERS) {
        if (write.covers(first, last) && !isClearing && write.address >= first) judgeVendorUse(write, owner);
      }
      judgeTarget(write);
    },
    finish() {
      enabling.miss();
      vendor = undefined;
    },
  };
}

export const luminance = {
  title: "Brightness in cd/m²",
  rules,
  writes: [
    [DPCD.SOURCE_OUI, DPCD.INTEL_BRIGHTNESS_NITS],
    [STANDARD.switchAt, STANDARD.levelAt + 2],
  ],
  watch,
} satisfies RuleSet;
