import { BITS, BRIGHTNESS_MODES, DPCD } from "../../dpcd/registers.ts";
import { effectiveBitCount, fullBrightness } from "../../panel/backlight.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";
import { resetValue } from "../told-capabilities.ts";
import type { Transaction } from "../transaction.ts";

const rules = {
  mode: {
    id: "backlight-mode-unsupported",
    severity: "error",
    basis: "Linux's drm_edp_backlight_init and drm_edp_backlight_enable",
    needs: [],
    trustsPanel: true,
    summary: "Set brightness or frequency over AUX only if EDP_BACKLIGHT_ADJUSTMENT_CAP advertises it.",
  },
  enable: {
    id: "backlight-enable-unsupported",
    severity: "warning",
    basis: "Linux's drm_edp_backlight_set_enable. The panel ignores the bit, so this is a warning",
    needs: [],
    summary: "Enable the backlight over AUX only if EDP_GENERAL_CAP_1 advertises it.",
  },
  bits: {
    id: "backlight-bit-count",
    severity: "error",
    basis: "Linux's drm_edp_backlight_probe_max",
    needs: [],
    trustsPanel: true,
    summary: "Keep the brightness bit count within the panel's limits.",
  },
  range: {
    id: "backlight-brightness-range",
    severity: "warning",
    basis: "Linux's drm_edp_backlight_probe_max. What a panel does with more is inferred, so this is a warning",
    needs: ["wire"],
    summary: "Keep the brightness of a lit backlight within the bit count.",
  },
  unset: {
    id: "backlight-setup-incomplete",
    severity: "warning",
    basis: "Linux's drm_edp_backlight_enable, which sets the mode and the brightness before it enables",
    needs: ["whole", "wire"],
    summary:
      "Before lighting a backlight that is dimmed over AUX, select that mode and write a brightness, after each power-on.",
  },
} as const satisfies Record<string, Rule>;

const MODE = BITS.EDP_BACKLIGHT_MODE_SET;

function judgeMode({ scene, report }: RuleContext, byte: number): void {
  const offered = scene.capabilities.from(DPCD.EDP_BACKLIGHT_ADJUSTMENT_CAP)?.backlight;
  if (!offered) return;
  const mode = BRIGHTNESS_MODES[byte & MODE.CONTROL_MODE];
  const refuse = (what: string): void =>
    report(rules.mode, `the source chose ${what}`, "EDP_BACKLIGHT_ADJUSTMENT_CAP does not advertise that");
  // Beside a luminance, drivers set either mode.
  if (mode === "aux" && !offered.auxBrightness && !(byte & MODE.PANEL_LUMINANCE_CONTROL)) refuse("brightness over AUX");
  if (mode === "product" && !offered.product) refuse("the product of AUX and PWM brightness");
  if (byte & MODE.FREQ_AUX_SET && !offered.auxFrequency) refuse("the backlight's frequency over AUX");
}

function judgeBitCount({ scene, model, report }: RuleContext, byte: number): void {
  const limits = scene.capabilities.from(
    DPCD.EDP_PWMGEN_BIT_COUNT_CAP_MIN,
    DPCD.EDP_PWMGEN_BIT_COUNT_CAP_MAX,
  )?.backlight;
  const bits = byte & BITS.EDP_PWMGEN_BIT_COUNT.BITS;
  if (!limits || limits.maxBits === 0 || limits.minBits > limits.maxBits) return;
  // Writing back what the panel itself holds is no choice of the source's.
  if (model && byte === resetValue(model, DPCD.EDP_PWMGEN_BIT_COUNT)) return;
  if (bits >= limits.minBits && bits <= limits.maxBits) return;
  report(
    rules.bits,
    `the brightness bit count was set to ${bits}`,
    `the panel takes ${limits.minBits} to ${limits.maxBits}`,
  );
}

function judgeBrightness({ scene, report }: RuleContext): void {
  const offered = scene.capabilities.from()?.backlight;
  const mode = BRIGHTNESS_MODES[(scene.written(DPCD.EDP_BACKLIGHT_MODE_SET) ?? 0) & MODE.CONTROL_MODE];
  const bitCount = scene.written(DPCD.EDP_PWMGEN_BIT_COUNT);
  if (
    !offered?.auxBrightness ||
    mode !== "aux" ||
    scene.hasWritten(DPCD.EDP_BACKLIGHT_MODE_SET, MODE.PANEL_LUMINANCE_CONTROL) ||
    bitCount === undefined
  )
    return;
  const high = scene.written(DPCD.EDP_BACKLIGHT_BRIGHTNESS_MSB) ?? 0;
  const value = offered.twoBytes ? (high << 8) | (scene.written(DPCD.EDP_BACKLIGHT_BRIGHTNESS_LSB) ?? 0) : high;
  const bits = effectiveBitCount(bitCount, offered);
  const full = fullBrightness(bits, offered.twoBytes);
  if (value > full) report(rules.range, `the brightness was set to ${value}`, `${bits} bits reach ${full}`);
}

function judgeSetup({ scene, report }: RuleContext, hasBrightness: boolean, hasPwm: boolean): void {
  const modeSet = scene.written(DPCD.EDP_BACKLIGHT_MODE_SET);
  if (
    !scene.capabilities.from()?.backlight.auxBrightness ||
    modeSet === undefined ||
    modeSet & MODE.PANEL_LUMINANCE_CONTROL
  )
    return;
  const mode = BRIGHTNESS_MODES[modeSet & MODE.CONTROL_MODE];
  if (mode === "aux" && !hasBrightness) {
    report(
      rules.unset,
      "the backlight was enabled before its brightness was written",
      "it then starts at whatever the register holds",
    );
  } else if (mode === "pwm" && hasBrightness && !hasPwm) {
    report(
      rules.unset,
      "a brightness was written over AUX, with the PWM pin still in charge",
      "EDP_BACKLIGHT_MODE_SET must select AUX",
    );
  }
}

function watch(context: RuleContext): Handlers {
  const { scene, report } = context;

  let hasBrightness = false;
  let hasPwm = false;

  function write(write: Transaction): void {
    hasBrightness ||= write.covers(DPCD.EDP_BACKLIGHT_BRIGHTNESS_MSB, DPCD.EDP_BACKLIGHT_BRIGHTNESS_LSB);
    const mode = write.sentTo(DPCD.EDP_BACKLIGHT_MODE_SET);
    const bitCount = write.sentTo(DPCD.EDP_PWMGEN_BIT_COUNT);
    const enables = (write.sentTo(DPCD.EDP_DISPLAY_CONTROL) ?? 0) & BITS.EDP_DISPLAY_CONTROL.BACKLIGHT_ENABLE;
    if (mode !== undefined) judgeMode(context, mode);
    if (bitCount !== undefined) judgeBitCount(context, bitCount);
    if (enables) judgeSetup(context, hasBrightness, hasPwm);
    if (enables && scene.capabilities.from(DPCD.EDP_GENERAL_CAP_1)?.backlight.auxEnable === false) {
      report(rules.enable, "the source enabled the backlight over AUX", "EDP_GENERAL_CAP_1 does not advertise that");
    }
  }

  return {
    write,
    pwm({ pwm }) {
      hasPwm = pwm !== null;
    },
    backlight({ on }) {
      const waitsForAux = scene.capabilities.from()?.backlight.auxEnable;
      if (on && !waitsForAux) judgeSetup(context, hasBrightness, hasPwm);
    },
    finish() {
      hasBrightness = false;
    },
    light({ enabled, percent }) {
      if (enabled && percent === 100) judgeBrightness(context);
    },
  };
}

export const auxBacklight = {
  title: "Backlight over AUX",
  rules,
  writes: [[DPCD.EDP_DISPLAY_CONTROL, DPCD.EDP_PWMGEN_BIT_COUNT]],
  watch,
} satisfies RuleSet;
