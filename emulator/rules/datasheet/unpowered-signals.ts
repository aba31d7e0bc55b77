import type { Evidence } from "../../events.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";

const basis = "The panel's datasheet: every input is low or high-impedance while VDD is off";

const rules = {
  signal: {
    id: "signal-while-off",
    severity: "error",
    basis,
    needs: ["power"],
    summary: "Drive no video, training pattern, backlight enable, PWM or other pin while VDD is off.",
  },
  aux: {
    id: "aux-while-off",
    severity: "warning",
    basis: `${basis}. AUX is AC-coupled, so this is a warning`,
    needs: ["power"],
    summary: "Send no AUX request while VDD is off.",
  },
} as const satisfies Record<string, Rule>;

const ALLOWED = "inputs must be low or high-impedance until it is on";

function watch(context: RuleContext): Handlers {
  let isOff = context.scene.isWhole;
  const driven = new Set<string>();

  function drive(signal: string, on: boolean, evidence: Evidence): void {
    if (!on || !context.start.evidence.includes(evidence)) {
      driven.delete(signal);
      return;
    }
    if (isOff && !driven.has(signal)) context.report(rules.signal, `${signal} was driven while VDD was off`, ALLOWED);
    driven.add(signal);
  }

  return {
    vdd({ on }) {
      isOff = !on;
      if (on) return;
      for (const signal of driven) {
        context.report(
          rules.signal,
          `${signal} was still driven when VDD went off`,
          "inputs must be low or high-impedance by then",
        );
      }
    },
    failure() {
      if (isOff) context.report(rules.aux, "AUX was driven while VDD was off", ALLOWED);
    },
    video: ({ mode }) => drive("video", mode !== null, "main-link"),
    transmitter: ({ transmitter }) => drive("a training pattern", Boolean(transmitter.pattern), "main-link"),
    backlight: ({ on }) => drive("backlight enable", on, "backlight"),
    pwm: ({ pwm }) => drive("backlight PWM", Boolean(pwm?.percent), "backlight"),
    pin: ({ pin, on }) => drive(`the ${pin} pin`, on, "power"),
  };
}

export const unpoweredSignals = { title: "Signals without power", rules, watch } satisfies RuleSet;
