// Panels and scenarios as users give them: a built-in name, a file's path, or an object.
import { existsSync } from "node:fs";
import { InputError } from "../../emulator/errors.ts";
import { nearestName } from "../../emulator/names.ts";
import type { PlayableScenario } from "../../emulator/panel/panel.ts";
import { BUILT_IN_PANELS, findPanel } from "../../emulator/profile/catalog/catalog.ts";
import { flattenProfile } from "../../emulator/profile/compose.ts";
import { type Profile, profileSchema } from "../../emulator/profile/schema.ts";
import type { FaultFunction } from "../../emulator/scenario/fault-player.ts";
import { findScenario, QUIRKS } from "../../emulator/scenario/quirks.ts";
import { effectSchema, type Scenario, scenarioSchema } from "../../emulator/scenario/schema.ts";
import { quoted } from "../../emulator/text.ts";
import { readDataFile } from "./data-file.ts";
import { newerVersionProblems, type Problem, problemsOf, refuse } from "./validate.ts";

const FORMAT_VERSION = 1;
const PANEL_NAMES = BUILT_IN_PANELS.map(({ name }) => name);
const SCENARIO_NAMES = QUIRKS.map(({ scenario }) => scenario.name);

const isPath = (text: string): boolean => /[\\/]|\.(ya?ml|json)$/i.test(text) || existsSync(text);

function unknownName(kind: string, given: string, names: string[]): string {
  return `unknown ${kind} ${quoted(given)}; did you mean ${nearestName(given, names)}? \`edp-sink ${kind}s\` lists them`;
}

function profileProblems(value: unknown): Problem[] {
  const newer = newerVersionProblems(value, "profile", FORMAT_VERSION);
  const problems = newer.length > 0 ? newer : problemsOf(profileSchema, value);
  const base = problems.length === 0 ? (value as Profile).extends : undefined;
  if (base === undefined || findPanel(base)) return problems;
  return [{ path: ["extends"], message: unknownName("panel", base, PANEL_NAMES), wantsText: false }];
}

function scenarioProblems(value: unknown): Problem[] {
  const newer = newerVersionProblems(value, "scenario", FORMAT_VERSION);
  return newer.length > 0 ? newer : problemsOf(scenarioSchema, value);
}

/** The result stands alone, and shares nothing with an object that the user may go on to change. */
export function loadPanel(panel: string | Profile): Profile {
  if (typeof panel !== "string") refuse(profileProblems(panel), () => "profile");
  const builtIn = typeof panel === "string" && findPanel(panel);
  if (builtIn) return builtIn;
  if (typeof panel === "string" && !isPath(panel)) throw new InputError(unknownName("panel", panel, PANEL_NAMES));
  const profile = profileSchema.parse(typeof panel === "string" ? readDataFile(panel, profileProblems) : panel);
  return flattenProfile(profile, profile.extends === undefined ? undefined : findPanel(profile.extends));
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

export function loadScenario(scenario: string): Scenario;
export function loadScenario(scenario: string | PlayableScenario): PlayableScenario;
export function loadScenario(scenario: string | PlayableScenario): PlayableScenario {
  if (typeof scenario === "string") {
    const builtIn = findScenario(scenario);
    if (builtIn) return builtIn;
    if (!isPath(scenario)) throw new InputError(unknownName("scenario", scenario, SCENARIO_NAMES));
    return scenarioSchema.parse(readDataFile(scenario, scenarioProblems));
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
