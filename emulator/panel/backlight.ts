// The backlight's pins and registers. The registers mean what Linux's drm_edp_backlight functions take them to mean.
import type { Capabilities } from "../dpcd/capabilities.ts";
import { BITS, BRIGHTNESS_MODES, DPCD } from "../dpcd/registers.ts";
import type { Pwm } from "../events.ts";
import { type LuminanceControl, luminanceTarget, vendorOf } from "./luminance.ts";
import type { Wiring } from "./wiring.ts";

const PWM_BASE_HZ = 27_000_000;

export interface BacklightState {
  lit: boolean;
  /** What sets the brightness. */
  control: (typeof BRIGHTNESS_MODES)[number] | LuminanceControl;
  /** What the source asked for, where it counts in cd/m². */
  targetNits?: number;
  /** The brightness that is set, lit or not. Null until the source has given one. */
  percent: number | null;
  frequencyHz: number | null;
  /** An estimate for full white, in cd/m², from the datasheet. Null without its figure or a brightness. */
  nits: number | null;
  dynamicContrast: boolean;
  /** With dynamic contrast the picture decides, between this and `nits`. */
  lowestNits?: number;
}

/** The bit count in force: one written outside the panel's limits counts as the nearest limit. */
export function effectiveBitCount(written: number, { minBits, maxBits }: Capabilities["backlight"]): number {
  const bits = Math.max(written & BITS.EDP_PWMGEN_BIT_COUNT.BITS, minBits);
  return maxBits > 0 ? Math.min(bits, maxBits) : bits;
}

/** The brightness value that means 100 %. */
export function fullBrightness(bitCount: number, twoBytes: boolean): number {
  const registerBits = twoBytes ? 16 : 8;
  return 2 ** Math.min(bitCount || registerBits, registerBits) - 1;
}

const tenths = (value: number): number => Math.round(value * 10) / 10;

export class Backlight {
  isPinHigh = false;
  /** Undefined until the source first says; a source that never does is taken to have no PWM pin. */
  pwm: Pwm | null | undefined;
  hasDynamicContrast = false;

  /** Inferred: once the source has used the AUX enable bit, that bit rules over the pin. */
  private isEnabledOverAux = false;
  private announced = { enabled: false, lit: false, percent: null as number | null };

  constructor(private readonly wiring: Wiring) {}

  reset(): void {
    this.isEnabledOverAux = false;
  }

  update(isPowered: boolean): void {
    const { model, registers, clock, emit } = this.wiring;
    const { backlight, vendorBacklights } = model.capabilities;
    const bit =
      (backlight.auxEnable && registers.has(DPCD.EDP_DISPLAY_CONTROL, BITS.EDP_DISPLAY_CONTROL.BACKLIGHT_ENABLE)) ||
      (vendorBacklights.amd &&
        registers.has(DPCD.AMD_BACKLIGHT_ENABLE, BITS.AMD_BACKLIGHT_ENABLE.ENABLE) &&
        vendorOf(registers) === "amd");
    this.isEnabledOverAux ||= bit;
    const percent = this.percent();
    const enabled = (this.isEnabledOverAux ? bit : this.isPinHigh) && percent !== 0;
    const goesDark = model.behavior.auxBrightness === "dark" && this.control() !== "pwm";
    const lit = enabled && isPowered && !goesDark;
    const before = this.announced;
    if (enabled === before.enabled && lit === before.lit && (!enabled || percent === before.percent)) return;
    this.announced = { enabled, lit, percent };
    emit({ type: "light", timeUs: clock.nowUs, enabled, lit, percent });
  }

  state(): BacklightState {
    const { whiteNits, whiteAtPercent = 100, dynamicContrastPercent } = this.wiring.model.datasheet;
    const { lit } = this.announced;
    const percent = this.percent();
    const targetNits = this.target()?.nits;
    const dimmed = whiteNits === undefined || percent === null ? null : (whiteNits * percent) / whiteAtPercent;
    const nits = !lit ? 0 : targetNits === undefined ? dimmed : Math.min(targetNits, whiteNits ?? targetNits);
    const range = this.hasDynamicContrast ? dynamicContrastPercent : undefined;
    return {
      lit,
      control: this.control(),
      ...(targetNits !== undefined && { targetNits }),
      percent,
      frequencyHz: this.frequencyHz(),
      nits: nits && tenths((nits * (range?.max ?? 100)) / 100),
      dynamicContrast: this.hasDynamicContrast,
      ...(range && nits !== null && { lowestNits: tenths((nits * range.min) / 100) }),
    };
  }

  private target(): ReturnType<typeof luminanceTarget> {
    return luminanceTarget(this.wiring.registers, this.wiring.model.capabilities);
  }

  /** A mode that the panel does not advertise leaves the PWM pin in charge. */
  private control(): BacklightState["control"] {
    const { auxBrightness, product } = this.wiring.model.capabilities.backlight;
    const target = this.target();
    if (target || !auxBrightness) return target?.control ?? "pwm";
    const mode =
      BRIGHTNESS_MODES[
        this.wiring.registers.get(DPCD.EDP_BACKLIGHT_MODE_SET) & BITS.EDP_BACKLIGHT_MODE_SET.CONTROL_MODE
      ];
    return mode === undefined || (mode === "product" && !product) ? "pwm" : mode;
  }

  private percent(): number | null {
    const { registers, model } = this.wiring;
    const driven = this.pwm === undefined ? null : (this.pwm?.percent ?? 0);
    const pinPercent = model.behavior.auxBrightness === "only" ? 100 : driven;
    const control = this.control();
    if (control === "pwm") return pinPercent;
    const nits = this.target()?.nits;
    const { whiteNits } = model.datasheet;
    if (nits !== undefined)
      return nits && (whiteNits ? Number(Math.min(100, (100 * nits) / whiteNits).toFixed(4)) : null);
    // Inferred: the preset level is the panel's own, and we take it to be full.
    if (control === "preset") return 100;
    const { twoBytes } = model.capabilities.backlight;
    const high = registers.get(DPCD.EDP_BACKLIGHT_BRIGHTNESS_MSB);
    const value = twoBytes ? (high << 8) | registers.get(DPCD.EDP_BACKLIGHT_BRIGHTNESS_LSB) : high;
    const share = Math.min(1, value / fullBrightness(this.bitCount(), twoBytes));
    return Number((share * (control === "product" ? (pinPercent ?? 100) : 100)).toFixed(3));
  }

  private bitCount(): number {
    return effectiveBitCount(
      this.wiring.registers.get(DPCD.EDP_PWMGEN_BIT_COUNT),
      this.wiring.model.capabilities.backlight,
    );
  }

  private frequencyHz(): number | null {
    const { registers, model } = this.wiring;
    const divider = registers.get(DPCD.EDP_BACKLIGHT_FREQ_SET);
    const isSetOverAux =
      model.capabilities.backlight.auxFrequency &&
      registers.has(DPCD.EDP_BACKLIGHT_MODE_SET, BITS.EDP_BACKLIGHT_MODE_SET.FREQ_AUX_SET);
    if (isSetOverAux && divider > 0) return tenths(PWM_BASE_HZ / (divider * 2 ** this.bitCount()));
    return this.control() === "aux" || this.target() ? null : (this.pwm?.hz ?? null);
  }
}
