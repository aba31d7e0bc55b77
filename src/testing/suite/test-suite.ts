// The suite in the library, for a source that is a function.
import { InputError } from "../../../emulator/errors.ts";
import { DEFAULT_PANEL } from "../../../emulator/profile/catalog/catalog.ts";
import type { Profile } from "../../../emulator/profile/schema.ts";
import { checkFields, checkNumber } from "../../../emulator/sink/arguments.ts";
import { loadPanel } from "../../files/load.ts";
import { ALL_CASES } from "./cases/all-cases.ts";
import { prepareCase } from "./cases/prepare.ts";
import { checkDuties, checkRunWaivers } from "./cases/select.ts";
import { detailLines } from "./results/summary.ts";
import { MAX_TIMEOUT_MS, runTrial } from "./run/run-trial.ts";
import type { Duty, Judgement, SourceFunction } from "./verdict/trial.ts";

export interface SuiteOptions {
  /** A built-in panel's name, a profile's path, or a profile. Default B133HAN04.0. */
  panel?: string | Profile;
  /** What the source does not do. */
  without?: readonly Duty[];
  /** The ids of rules to leave out. */
  waive?: readonly string[];
  /** For each case, on the host's clock. Default 10,000. */
  timeoutMs?: number;
}

export interface TestResult extends Judgement {
  /** The findings and what led to them, as lines of text. Empty without findings. */
  details: string;
}

export interface TestCase {
  readonly id: string;
  readonly title: string;
  /** Runs the source once, on a fresh panel. It resolves whatever the source does. */
  run(source: SourceFunction): Promise<TestResult>;
}

export const SUITE_OPTION_CHECKS = {
  panel: (value: unknown) => value,
  without: (value: unknown) => checkDuties(value as string[]),
  waive: (value: unknown) => checkRunWaivers(value as string[]),
  timeoutMs: (value: unknown) => checkNumber("timeoutMs", value, 1, MAX_TIMEOUT_MS),
};

/** The cases that `edp-sink test` runs. */
export function testSuite(options: SuiteOptions = {}): TestCase[] {
  const {
    panel = DEFAULT_PANEL.name,
    without = [],
    waive,
    timeoutMs,
  } = checkFields("options", options, SUITE_OPTION_CHECKS);
  const profile = loadPanel(panel);
  return ALL_CASES.map((suiteCase) => ({
    id: suiteCase.id,
    title: suiteCase.title,
    async run(source) {
      if (typeof source !== "function") throw new InputError("run: expected the source, as a function of a port");
      const trial = prepareCase(suiteCase, profile, without);
      const result = await runTrial(source, trial, { without, waived: waive, timeoutMs });
      const { verdict, findings, reason } = result;
      return { verdict, findings, ...(reason && { reason }), details: detailLines(result).join("\n") };
    },
  }));
}
