import { accessSync, constants, mkdirSync, type Stats, statSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { InputError } from "../../../emulator/errors.ts";
import type { Scenario } from "../../../emulator/scenario/schema.ts";
import { printable } from "../../../emulator/text.ts";
import { withFile } from "../../files/file-errors.ts";
import { protectInputs } from "../../files/output.ts";
import { ALL_CASES } from "../../testing/suite/cases/all-cases.ts";
import { prepareCase, prepareScenario } from "../../testing/suite/cases/prepare.ts";
import { checkDuties, checkRunWaivers, type Shard, selectCases } from "../../testing/suite/cases/select.ts";
import type { SuiteCase } from "../../testing/suite/cases/suite-case.ts";
import { resultJson, resultJunit, type SuiteRun } from "../../testing/suite/results/result-files.ts";
import { shellLine } from "../../testing/suite/results/shell-words.ts";
import { countOf, summaryLines } from "../../testing/suite/results/summary.ts";
import { type CaseResult, runSuite, traceFileOf } from "../../testing/suite/run/run-suite.ts";
import * as flags from "../options.ts";
import { printLines } from "../print.ts";
import {
  jobsOption,
  repeatCommand,
  type SourceOptions,
  timeoutOption,
  untilInterrupted,
  withoutOption,
} from "../source-options.ts";

interface Options extends SourceOptions {
  scenario?: string;
  only?: string[];
  shard?: Shard;
  json?: string;
  junit?: string;
  html?: string;
  trace?: string;
}

function parseShard(text: string): Shard {
  const [, index = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(text)?.map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("Expected I/N with I from 1 to N, such as 1/4.");
}

const statsOf = (path: string): Stats | undefined => withFile(path, () => statSync(path, { throwIfNoEntry: false }));

/** Before the run, so that its results are not lost, and without touching an older file. */
function checkOutputs(options: Options, command: string[], cases: readonly SuiteCase[]): void {
  const inputs = [options.panel, options.scenario, ...command];
  const { json, junit, html, trace } = options;
  if (trace !== undefined) {
    if (statsOf(trace)?.isFile())
      throw new InputError(`${trace}: this is a file; --trace takes a folder, and writes one trace for each case`);
    withFile(trace, () => mkdirSync(trace, { recursive: true }));
    for (const { id } of cases) protectInputs(traceFileOf(trace, id), inputs);
  }
  const files = [json, junit, html].filter((file) => file !== undefined);
  for (const file of files) {
    if (files.filter((other) => resolve(other) === resolve(file)).length > 1)
      throw new InputError(`${file}: two outputs have this name`);
    protectInputs(file, inputs);
    const stats = statsOf(file);
    if (stats?.isDirectory() || /(^|\/)$/.test(file)) throw new InputError(`${file}: this is a folder, not a file`);
    withFile(file, () => accessSync(stats ? file : dirname(file), constants.W_OK));
  }
}

/** On a terminal, only a failure keeps its line. */
function showProgress({ id, verdict }: CaseResult, done: number, total: number): void {
  const line = printable(`[${done}/${total}] ${verdict} ${id}`);
  if (!process.stderr.isTTY) process.stderr.write(`${line}\n`);
  else process.stderr.write(`\r\x1b[K${verdict === "fail" ? `${line}\n` : done < total ? line : ""}`);
}

async function writeResults(run: SuiteRun, command: string[], { json, junit, html }: Options): Promise<void> {
  const write = (file: string, text: string): void => withFile(file, () => writeFileSync(file, text));
  if (json !== undefined) write(json, resultJson(run));
  if (junit !== undefined) write(junit, resultJunit(run));
  if (html === undefined) return;
  const { suitePage } = await import("../../present/page/suite-page.ts");
  const cases = run.results.map((result) => ({ ...result, repeat: run.repeatCommand(result.id) }));
  write(html, suitePage({ panel: run.panel, command: shellLine(command), cases }));
}

function casesOf(scenario: Scenario | undefined): readonly SuiteCase[] {
  return scenario ? [{ id: scenario.name, title: scenario.description ?? scenario.name, scenario }] : ALL_CASES;
}

async function test(command: string[], options: Options): Promise<void> {
  const panel = await flags.resolvePanel(options.panel);
  const scenario = await flags.resolveScenario(options.scenario, panel);
  const without = checkDuties(options.without ?? []);
  const waived = checkRunWaivers(options.waive ?? []);
  const cases = selectCases(casesOf(scenario), options.only, options.shard);
  checkOutputs(options, command, cases);

  const results = await untilInterrupted((signal) =>
    runSuite(command, cases, {
      without,
      waived,
      clock: options.clock,
      timeoutMs: options.timeout * 1000,
      // A source and its panel take turns, so one more than the cores keeps them all busy.
      jobs: options.jobs ?? availableParallelism() + 1,
      traceFolder: options.trace,
      signal,
      prepare: (each) => (scenario ? prepareScenario(scenario, panel) : prepareCase(each, panel, without)),
      onResult: (result, done) => showProgress(result, done, cases.length),
    }),
  );
  if (!results) return;

  const selection = (id: string): string[] =>
    options.scenario === undefined ? ["--only", id] : ["--scenario", options.scenario];
  const run: SuiteRun = {
    panel: panel.name,
    results,
    repeatCommand: (id) => repeatCommand(options, selection(id), command),
  };
  if (countOf(results, "fail") > 0) process.exitCode = 1;
  // The files come first, as a reader such as `head` ends the process.
  await writeResults(run, command, options).finally(() => printLines(summaryLines(results, run.repeatCommand)));
}

export function register(program: Command): void {
  program
    .command("test")
    .description("run the test suite against a source")
    .usage("[options] -- <command...>")
    .argument("<command...>", "the source: started once for each case, with the panel at $EDP_SINK_SOCKET")
    .addOption(flags.panelOption())
    .addOption(flags.scenarioOption())
    .option("--only <glob>", "only the cases whose id or number matches; may be repeated", flags.collectList)
    .option("--shard <i/n>", "only the i-th of n shares of the cases", parseShard)
    .addOption(withoutOption())
    .addOption(flags.waiveOption())
    .addOption(flags.clockOption())
    .addOption(timeoutOption())
    .addOption(jobsOption())
    .option("--json <file>", "write the results as JSON")
    .option("--junit <file>", "write the results as JUnit XML")
    .option("--html <file>", "write the results as a page")
    .option("--trace <folder>", "write each case's trace there")
    .action(test);
}
