import { accessSync, constants, mkdirSync, statSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { InputError } from "../../../emulator/errors.ts";
import type { Scenario } from "../../../emulator/scenario/schema.ts";
import { printable } from "../../../emulator/text.ts";
import { withFile } from "../../files/file-errors.ts";
import { protectInputs } from "../../files/output.ts";
import { ALL_CASES } from "../../suite/cases/all-cases.ts";
import { prepareCase, prepareScenario } from "../../suite/prepare.ts";
import { resultJson, resultJunit, type SuiteRun } from "../../suite/result-files.ts";
import { type CaseResult, runSuite, traceFileOf } from "../../suite/run-suite.ts";
import { DEFAULT_TIMEOUT_MS, MAX_TIMEOUT_MS } from "../../suite/run-trial.ts";
import { checkDuties, checkRunWaivers, type Shard, selectCases } from "../../suite/select.ts";
import { shellLine } from "../../suite/shell-words.ts";
import type { SuiteCase } from "../../suite/suite-case.ts";
import { countOf, summaryLines } from "../../suite/summary.ts";
import * as flags from "../options.ts";
import { printLines } from "../print.ts";
import { interruption } from "../signals.ts";

interface Options {
  panel: string;
  scenario?: string;
  only?: string[];
  shard?: Shard;
  without?: string[];
  waive?: string[];
  clock: "virtual" | "real";
  timeout: number;
  jobs?: number;
  json?: string;
  junit?: string;
  html?: string;
  trace?: string;
}

const DEFAULT_TIMEOUT_S = DEFAULT_TIMEOUT_MS / 1000;
const MAX_JOBS = 256;

function parseShard(text: string): Shard {
  const [, index = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(text)?.map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("Expected I/N with I from 1 to N, such as 1/4.");
}

function parseSeconds(text: string): number {
  const seconds = /^[\d.]+$/.test(text) ? Number(text) : 0;
  if (seconds > 0 && seconds * 1000 <= MAX_TIMEOUT_MS) return seconds;
  throw new InvalidArgumentError(`Expected a number of seconds above 0, and at most ${MAX_TIMEOUT_MS / 1000}.`);
}

/** Before the run, so that its results are not lost, and without touching an older file. */
function checkOutputs(options: Options, command: string[], cases: readonly SuiteCase[]): void {
  const inputs = [options.panel, options.scenario, ...command];
  const { json, junit, html, trace } = options;
  if (trace !== undefined) {
    if (statSync(trace, { throwIfNoEntry: false })?.isFile())
      throw new InputError(`${trace}: this is a file; --trace takes a folder, and writes one trace for each case`);
    withFile(trace, () => mkdirSync(trace, { recursive: true }));
    for (const { id } of cases) protectInputs(traceFileOf(trace, id), inputs);
  }
  const files = [json, junit, html].filter((file) => file !== undefined);
  for (const file of files) {
    if (files.filter((other) => resolve(other) === resolve(file)).length > 1)
      throw new InputError(`${file}: two outputs have this name`);
    protectInputs(file, inputs);
    const stats = withFile(file, () => statSync(file, { throwIfNoEntry: false }));
    if (stats?.isDirectory() || /(^|\/)$/.test(file)) throw new InputError(`${file}: this is a folder, not a file`);
    withFile(file, () => accessSync(stats ? file : dirname(file), constants.W_OK));
  }
}

function repeatCommand(options: Options, command: string[], id: string): string {
  const { panel, scenario, without = [], waive = [], clock, timeout } = options;
  return shellLine([
    ...["edp-sink", "test", "--panel", panel],
    ...(scenario === undefined ? ["--only", id] : ["--scenario", scenario]),
    ...(without.length > 0 ? ["--without", without.join(",")] : []),
    ...waive.flatMap((rule) => ["--waive", rule]),
    ...(clock === "virtual" ? [] : ["--clock", clock]),
    ...(timeout === DEFAULT_TIMEOUT_S ? [] : ["--timeout", String(timeout)]),
    ...["--", ...command],
  ]);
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
  const { suitePage } = await import("../../report/suite-page.ts");
  const cases = run.results.map((result) => ({ ...result, repeat: run.repeatCommand(result.id) }));
  write(html, suitePage({ panel: run.panel, command: shellLine(command), cases }));
}

function casesOf(scenario: Scenario | undefined): readonly SuiteCase[] {
  return scenario ? [{ id: scenario.name, title: scenario.description ?? scenario.name, scenario }] : ALL_CASES;
}

async function test(command: string[], options: Options): Promise<void> {
  const panel = await flags.resolvePanel(options.panel);
  const scenario = await flags.resolveScenario(options.scenario);
  const without = checkDuties(options.without ?? []);
  const waived = checkRunWaivers(options.waive ?? []);
  const cases = selectCases(casesOf(scenario), options.only, options.shard);
  checkOutputs(options, command, cases);

  const interrupted = new AbortController();
  void interruption().then((signal) => interrupted.abort(signal));
  const results = await runSuite(command, cases, {
    without,
    waived,
    clock: options.clock,
    timeoutMs: options.timeout * 1000,
    // A source and its panel take turns, so one more than the cores keeps them all busy.
    jobs: options.jobs ?? availableParallelism() + 1,
    traceFolder: options.trace,
    signal: interrupted.signal,
    prepare: (each) => (scenario ? prepareScenario(scenario, panel) : prepareCase(each, panel, without)),
    onResult: (result, done) => showProgress(result, done, cases.length),
  }).catch((error) => {
    if (!interrupted.signal.aborted) throw error;
  });
  if (!results) {
    // Every source has been ended. A shell stops its own loop only if the signal ends this process.
    process.kill(process.pid, interrupted.signal.reason);
    return;
  }

  const run: SuiteRun = { panel: panel.name, results, repeatCommand: (id) => repeatCommand(options, command, id) };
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
    .option("--without <list>", "what the source does not do: power, hpd, video", flags.collectList)
    .addOption(flags.waiveOption())
    .addOption(flags.clockOption())
    .option("--timeout <seconds>", "end a source that takes longer for one case", parseSeconds, DEFAULT_TIMEOUT_S)
    .option("--jobs <n>", "how many cases run at once (default: enough for every core)", flags.wholeNumber(1, MAX_JOBS))
    .option("--json <file>", "write the results as JSON")
    .option("--junit <file>", "write the results as JUnit XML")
    .option("--html <file>", "write the results as a page")
    .option("--trace <folder>", "write each case's trace there")
    .action(test);
}
