// The three ways to set a brightness in cd/m²: the standard's, Intel's and AMD's, as i915 and amdgpu use them.
import type { Capabilities } from "../dpcd/capabilities.ts";
import type { RegisterFile } from "../dpcd/register-file.ts";
import { BITS, DPCD, SOURCE_OUIS } from "../dpcd/registers.ts";

export type Vendor = keyof typeof SOURCE_OUIS;
type Registers = { get(address: number): number | undefined };

/** Whose meaning the source's own registers have, by the OUI that it wrote. */
export function vendorOf(registers: Registers): Vendor | undefined {
  const oui = [0, 1, 2].reduce((sum, i) => (sum << 8) | (registers.get(DPCD.SOURCE_OUI + i) ?? 0), 0);
  return oui === SOURCE_OUIS.intel ? "intel" : oui === SOURCE_OUIS.amd ? "amd" : undefined;
}

export const LUMINANCE_CONTROLS = [
  {
    control: "luminance",
    switchAt: DPCD.EDP_BACKLIGHT_MODE_SET,
    mask: BITS.EDP_BACKLIGHT_MODE_SET.PANEL_LUMINANCE_CONTROL,
    levelAt: DPCD.EDP_PANEL_TARGET_LUMINANCE,
    size: 3,
    perNit: 1000,
  },
  {
    control: "intel",
    switchAt: DPCD.INTEL_HDR_CTRL,
    mask: BITS.INTEL_HDR_CTRL.BRIGHTNESS_AUX_ENABLE,
    levelAt: DPCD.INTEL_BRIGHTNESS_NITS,
    size: 2,
    perNit: 1,
  },
  {
    control: "amd",
    switchAt: DPCD.AMD_BACKLIGHT_CONTROL,
    mask: BITS.AMD_BACKLIGHT_CONTROL.AUX,
    levelAt: DPCD.AMD_BACKLIGHT_LEVEL,
    size: 4,
    perNit: 1000,
  },
] as const;
export type LuminanceControl = (typeof LUMINANCE_CONTROLS)[number]["control"];

export function offers({ luminance, vendorBacklights }: Capabilities, control: LuminanceControl): boolean {
  return control === "luminance" ? luminance : vendorBacklights[control];
}

/** The way that is switched on, if any. Inferred: a vendor's works only under its OUI. */
export function luminanceTarget(
  registers: RegisterFile,
  capabilities: Capabilities,
): { control: LuminanceControl; nits: number } | undefined {
  for (const { control, switchAt, mask, levelAt, size, perNit } of LUMINANCE_CONTROLS) {
    if (!offers(capabilities, control) || !registers.has(switchAt, mask)) continue;
    if (control === "luminance" || vendorOf(registers) === control)
      return { control, nits: registers.word(levelAt, size) / perNit };
  }
  return undefined;
}
