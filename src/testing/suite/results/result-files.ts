// The suite's results as JSON, and as JUnit XML.
import { printable, printableJson } from "../../../../emulator/text.ts";
import type { CaseResult } from "../run/run-suite.ts";
import { countOf, detailLines } from "./summary.ts";

const FORMAT_VERSION = 1;
/** XML cannot hold these, even as references. */
const NOT_XML = /[\p{Surrogate}\ufffe\uffff]/gu;
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

export interface SuiteRun {
  panel: string;
  results: readonly CaseResult[];
  repeatCommand(id: string): string;
}

/** It holds no time of the host's, so that the same run gives the same file. */
export function resultJson({ panel, results }: SuiteRun): string {
  const cases = results.map(({ id, title, modelledOn, verdict, reason, findings }) => ({
    id,
    title,
    verdict,
    findings,
    reason,
    modelledOn,
  }));
  return `${printableJson({ version: FORMAT_VERSION, panel, cases }, 2)}\n`;
}

function xmlText(line: string): string {
  return printable(line)
    .replace(NOT_XML, "\ufffd")
    .replace(/[&<>"]/g, (character) => ENTITIES[character] ?? "");
}

const attributes = (values: Record<string, string | number>): string =>
  Object.entries(values)
    .map(([name, value]) => ` ${name}="${xmlText(String(value))}"`)
    .join("");

const seconds = (ms: number): string => (ms / 1000).toFixed(3);

function testCase(result: CaseResult, { panel, repeatCommand }: SuiteRun): string[] {
  const { id, title, findings, reason, durationMs } = result;
  const error = findings.find(({ severity }) => severity === "error");
  const details = [title, ...detailLines(result), `Repeat: ${repeatCommand(id)}`].map(xmlText).join("\n");
  return [
    `    <testcase${attributes({ classname: `edp-sink.${panel}`, name: id, time: seconds(durationMs) })}>`,
    ...(error
      ? [`      <failure${attributes({ type: error.rule, message: error.message })}>${details}</failure>`]
      : []),
    ...(reason === undefined ? [] : [`      <skipped${attributes({ message: reason })}/>`]),
    ...(!error && findings.length > 0 ? [`      <system-out>${details}</system-out>`] : []),
    "    </testcase>",
  ];
}

export function resultJunit(run: SuiteRun): string {
  const { panel, results } = run;
  const totals = {
    tests: results.length,
    failures: countOf(results, "fail"),
    errors: 0,
    skipped: countOf(results, "skip"),
    time: seconds(results.reduce((sum, { durationMs }) => sum + durationMs, 0)),
  };
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes({ name: "edp-sink", ...totals })}>`,
    `  <testsuite${attributes({ name: panel, ...totals })}>`,
    ...results.flatMap((result) => testCase(result, run)),
    "  </testsuite>",
    "</testsuites>\n",
  ].join("\n");
}
