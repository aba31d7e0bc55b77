import { InputError } from "../../../emulator/errors.ts";
import type { PlayableScenario } from "../../../emulator/panel/panel.ts";
import type { Profile } from "../../../emulator/profile/schema.ts";
import { checkChoice, checkFields, checkSwitch } from "../../../emulator/sink/arguments.ts";
import { PanelSink } from "../../../emulator/sink/panel-sink.ts";
import type { Sink } from "../../../emulator/sink/port.ts";
import { checkWaivers } from "../../../emulator/sink/waivers.ts";
import { loadPanel, loadScenario } from "../../files/load.ts";
import { protectInputs } from "../../files/output.ts";
import { openTrace } from "../../files/trace/writer.ts";
import { wallFor } from "./real-time.ts";

export interface SinkOptions {
  /** Start with VDD on and HPD high. */
  powered?: boolean;
  /** A built-in scenario's name, a file's path, or the scenario itself. */
  scenario?: string | PlayableScenario;
  /** Default virtual. */
  clock?: "virtual" | "real";
  /** The ids of rules to leave out. */
  waive?: readonly string[];
  /** A file to write the trace to. `close` completes it. */
  trace?: string;
}

const OPTION_CHECKS = {
  powered: (value: unknown) => checkSwitch("powered", value),
  scenario: (value: unknown) => loadScenario(value as PlayableScenario),
  clock: (value: unknown) => checkChoice("clock", value, ["virtual", "real"]),
  waive: (value: unknown) => checkWaivers(value as string[]),
  trace: (value: unknown) => {
    if (typeof value !== "string") throw new InputError("trace: expected a file's path");
    return value;
  },
};

/** Starts a panel: a built-in one by its name, a profile by its path, or a profile itself. */
export function createSink(panel: string | Profile, options: SinkOptions = {}): Sink {
  const profile = loadPanel(panel);
  const { scenario, clock, powered, waive, trace } = checkFields("options", options, OPTION_CHECKS);
  const paths = [panel, options.scenario].filter((input) => typeof input === "string");
  protectInputs(trace, paths);
  return new PanelSink(profile, {
    scenario: scenario as PlayableScenario | undefined,
    wall: wallFor(clock),
    powered,
    waived: waive,
    onEvent: trace === undefined ? undefined : openTrace(trace),
  });
}
