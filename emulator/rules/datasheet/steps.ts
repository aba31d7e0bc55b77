import type { Severity } from "../../events.ts";
import type { StepName } from "../../profile/schema.ts";
import { formatRange } from "../../profile/timing.ts";
import { formatDuration } from "../../text.ts";
import { hostDelayUs } from "../deadline.ts";
import type { Rule, RuleContext } from "../rule.ts";

/** What each step of a power sequence measures. */
export const STEP_WORDS: Record<StepName, string> = {
  vddRise: "VDD rise",
  vddToBlack: "VDD up to black video",
  vddToHpd: "VDD up to HPD high",
  vddToVideo: "VDD up to video",
  videoToPicture: "video to picture",
  videoToBacklight: "video to backlight on",
  pwmToBacklight: "PWM on to backlight enable",
  backlightOffToPwmOff: "backlight disable to PWM off",
  backlightOffToVideoOff: "backlight off to end of video",
  videoOffToVddOff: "end of video to VDD off",
  vddFall: "VDD fall",
  offTime: "VDD off time",
};

/** Figures that a profile itself calls assumed are no ground for an error. */
export function datasheetSeverity({ model }: RuleContext): Severity {
  return model?.datasheet.origin === "assumed" ? "warning" : "error";
}

/** Measures one step, if the panel has it, and reports it under `rule` when it is outside the limit. */
export function judgeStep(context: RuleContext, step: StepName, startUs: number, endUs: number, rule?: Rule): void {
  const limit = context.model?.datasheet.sequence?.[step];
  if (!limit) return;
  const { name, minMs, maxMs, inferred } = limit;
  const ms = (endUs - startUs) / 1000;
  const isWithinLimit = ms >= (minMs ?? ms) && ms <= (maxMs ?? ms);
  context.measure({ step, limit, startUs, endUs, isWithinLimit });
  if (isWithinLimit || !rule) return;
  // The source states how long VDD ramps; every other step is timed, and a busy host makes it longer.
  const isRamp = step === "vddRise" || step === "vddFall";
  if (!isRamp && maxMs !== undefined && ms > maxMs && ms <= maxMs + hostDelayUs(context) / 1000) return;
  const allowed = `${name} allows ${formatRange(minMs, maxMs, " ms")}${inferred ? " (its meaning is inferred)" : ""}`;
  context.report(
    rule,
    `${STEP_WORDS[step]} was ${formatDuration(endUs - startUs)}`,
    allowed,
    datasheetSeverity(context),
  );
}

/** Reports a step whose two ends came in the wrong order. */
export function reportOrder(context: RuleContext, step: StepName, rule: Rule, seen: string, order: string): void {
  const limit = context.model?.datasheet.sequence?.[step];
  if (limit) context.report(rule, seen, `${limit.name} has ${order}`, datasheetSeverity(context));
}
