// Panels, scenarios and effects as users give them, by a built-in name or as an object.
import { InputError } from "../errors.ts";
import { nearestName } from "../names.ts";
import { BUILT_IN_PANELS, findPanel } from "../profile/catalog/catalog.ts";
import { flattenProfile } from "../profile/compose.ts";
import { type Profile, profileSchema } from "../profile/schema.ts";
import type { FaultFunction, PlayableScenario } from "../scenario/fault-player.ts";
import { findScenario, QUIRKS } from "../scenario/quirks.ts";
import { type Effect, effectSchema, scenarioSchema } from "../scenario/schema.ts";
import { quoted } from "../text.ts";
import { newerVersionProblems, type Problem, problemsOf, refuse } from "./validate.ts";

const FORMAT_VERSION = 1;
const PANEL_NAMES = BUILT_IN_PANELS.map(({ name }) => name);
const SCENARIO_NAMES = QUIRKS.map(({ scenario }) => scenario.name);

function unknownName(kind: string, given: string, names: string[]): string {
  return `unknown ${kind} ${quoted(given)}; did you mean ${nearestName(given, names)}? \`edp-sink ${kind}s\` lists them`;
}

export function profileProblems(value: unknown): Problem[] {
  const newer = newerVersionProblems(value, "profile", FORMAT_VERSION);
  const problems = newer.length > 0 ? newer : problemsOf(profileSchema, value);
  const base = problems.length === 0 ? (value as Profile).extends : undefined;
  if (base === undefined || findPanel(base)) return problems;
  return [{ path: ["extends"], message: unknownName("panel", base, PANEL_NAMES), wantsText: false }];
}

export function scenarioProblems(value: unknown): Problem[] {
  const newer = newerVersionProblems(value, "scenario", FORMAT_VERSION);
  return newer.length > 0 ? newer : problemsOf(scenarioSchema, value);
}

/** The result stands alone, and shares nothing with an object that the user may go on to change. */
export function givenPanel(panel: string | Profile): Profile {
  if (typeof panel === "string") {
    const builtIn = findPanel(panel);
    if (!builtIn) throw new InputError(unknownName("panel", panel, PANEL_NAMES));
    return builtIn;
  }
  refuse(profileProblems(panel), () => "profile");
  const profile = profileSchema.parse(panel);
  return flattenProfile(profile, profile.extends === undefined ? undefined : findPanel(profile.extends));
}

export function checkEffect(effect: unknown): Effect {
  refuse(problemsOf(effectSchema, effect), () => "effect");
  return effectSchema.parse(effect);
}

function checkedFault(fault: FaultFunction): FaultFunction {
  const checked: FaultFunction = (request) => {
    const effect = fault(request) ?? undefined;
    if (effect !== undefined)
      refuse(problemsOf(effectSchema, effect), () => "the effect that a fault function returned");
    return effect;
  };
  return Object.defineProperty(checked, "name", { value: fault.name });
}

export function givenScenario(scenario: string | PlayableScenario): PlayableScenario {
  if (typeof scenario === "string") {
    const builtIn = findScenario(scenario);
    if (!builtIn) throw new InputError(unknownName("scenario", scenario, SCENARIO_NAMES));
    return builtIn;
  }
  // The schema knows only data, so a harmless fault holds each function's place while it is checked.
  const given = Array.isArray(scenario?.faults) ? scenario.faults : undefined;
  const standIns = given?.map((fault) => (typeof fault === "function" ? { do: { delayUs: 0 } } : fault));
  const data = standIns ? { ...scenario, faults: standIns } : scenario;
  refuse(scenarioProblems(data), () => "scenario");
  const copy = scenarioSchema.parse(data);
  const faults = copy.faults?.map((fault, i) => {
    const original = given?.[i];
    return typeof original === "function" ? checkedFault(original) : fault;
  });
  return { ...copy, faults };
}
