import type { Pwm } from "../../events.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";
import { datasheetSeverity, judgeStep, reportOrder } from "./steps.ts";

const basis = "The panel's datasheet: backlight";

const rules = {
  frequency: {
    id: "pwm-frequency",
    severity: "error",
    basis,
    needs: ["backlight"],
    summary: "Keep the PWM frequency in the panel's range.",
  },
  duty: {
    id: "pwm-duty",
    severity: "error",
    basis,
    needs: ["backlight"],
    summary: "Keep the PWM duty at 0, or at least the panel's lowest.",
  },
  order: {
    id: "pwm-order",
    severity: "warning",
    basis: `${basis}. The order is inferred, so this is a warning`,
    needs: ["backlight"],
    summary: "Start PWM before backlight enable (T15), and stop it after disable (T16).",
  },
} as const satisfies Record<string, Rule>;

function judgeRange(context: RuleContext, { hz, percent }: Pwm): void {
  const limits = context.model?.datasheet.pwm;
  if (!limits || percent === 0) return;
  const severity = limits.advisory ? "warning" : datasheetSeverity(context);
  // At full duty the pin is simply high, and has no frequency.
  if (percent < 100 && (hz < limits.minHz || hz > limits.maxHz)) {
    context.report(
      rules.frequency,
      `PWM ran at ${hz} Hz`,
      `the panel takes ${limits.minHz} to ${limits.maxHz} Hz`,
      severity,
    );
  }
  const { slow } = limits;
  if (percent < (slow && hz < slow.belowHz ? slow.minPercent : limits.minPercent)) {
    const exception = slow ? `, or ${slow.minPercent} % below ${slow.belowHz} Hz` : "";
    context.report(
      rules.duty,
      `PWM duty was ${percent} % at ${hz} Hz`,
      `the panel takes at least ${limits.minPercent} %${exception}`,
      severity,
    );
  }
}

function watch(context: RuleContext): Handlers {
  let pwmUpUs: number | undefined;
  let enableDownUs: number | undefined;
  let isEnabled = false;

  return {
    pwm({ timeUs, pwm }) {
      if (pwm) judgeRange(context, pwm);
      if (pwm && pwmUpUs === undefined) {
        if (isEnabled)
          reportOrder(context, "pwmToBacklight", rules.order, "PWM started after backlight enable", "PWM first");
        pwmUpUs = timeUs;
      } else if (!pwm && pwmUpUs !== undefined) {
        if (isEnabled)
          reportOrder(
            context,
            "backlightOffToPwmOff",
            rules.order,
            "PWM stopped with the backlight enabled",
            "disable first",
          );
        else if (enableDownUs !== undefined)
          judgeStep(context, "backlightOffToPwmOff", enableDownUs, timeUs, rules.order);
        pwmUpUs = undefined;
        enableDownUs = undefined;
      }
    },
    backlight({ timeUs, on }) {
      isEnabled = on;
      enableDownUs = on ? undefined : timeUs;
      if (on && pwmUpUs !== undefined) judgeStep(context, "pwmToBacklight", pwmUpUs, timeUs, rules.order);
    },
  };
}

export const backlightPins = { title: "Backlight pins", rules, watch } satisfies RuleSet;
