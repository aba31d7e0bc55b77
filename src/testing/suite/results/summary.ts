// Results as printable lines, for a terminal, a JUnit file or a test's message.
import type { Finding, SinkEvent } from "../../../../emulator/events.ts";
import { plural, printable } from "../../../../emulator/text.ts";
import { columns } from "../../../../emulator/words/columns.ts";
import { findingLines, Narrator } from "../../../../emulator/words/narrator.ts";
import type { CaseResult } from "../run/run-suite.ts";
import type { TrialResult, Verdict } from "../verdict/trial.ts";

const LEAD_UP_LINES = 12;
const OUTPUT_LINES = 6;
const OUTPUT_COLUMNS = 200;
const LISTED_IDS = 6;

const indented = (lines: readonly string[], by = "  "): string[] => lines.map((line) => by + line);
const isError = ({ severity }: Finding): boolean => severity === "error";

/** The last exchanges up to the moment of a finding. */
function leadUp(events: readonly SinkEvent[], { timeUs }: Finding): string[] {
  const lines: string[] = [];
  const narrator = new Narrator((line) => lines.push(line));
  for (const event of events) if (event.timeUs <= timeUs && event.type !== "finding") narrator.observe(event);
  narrator.flush();
  return lines.slice(-LEAD_UP_LINES);
}

function lastOutput(output: string): string[] {
  const lines = output.split(/\r?\n/).filter((line) => line.trim() !== "");
  return lines.slice(-OUTPUT_LINES).map((line) => printable(line.replaceAll("\t", " ").slice(0, OUTPUT_COLUMNS)));
}

const section = (title: string, lines: readonly string[]): string[] =>
  lines.length > 0 ? [title, ...indented(lines)] : [];

/** The findings, those of `firstRule` and then errors first, and what led to the first of them. */
export function detailLines({ findings, events, output }: TrialResult, firstRule?: string): string[] {
  const rank = (finding: Finding): number => Number(isError(finding)) * (finding.rule === firstRule ? 2 : 1);
  const sorted = findings.toSorted((a, b) => rank(b) - rank(a) || a.timeUs - b.timeUs);
  const [first] = sorted;
  if (!first) return [];
  return [
    ...findingLines(sorted),
    ...section(`What led to ${first.rule}:`, leadUp(events, first)),
    ...section("The source's last output:", lastOutput(output)),
  ];
}

export function countOf(results: readonly TrialResult[], verdict: Verdict): number {
  return results.filter((result) => result.verdict === verdict).length;
}

/** The ids of the cases under each key. */
function idsBy(results: readonly CaseResult[], keysOf: (result: CaseResult) => string[]): [string, string[]][] {
  const ids = new Map<string, string[]>();
  for (const result of results) {
    for (const key of new Set(keysOf(result))) ids.set(key, [...(ids.get(key) ?? []), result.id]);
  }
  return [...ids];
}

function idList(ids: readonly string[]): string {
  const more = ids.length > LISTED_IDS ? ` and ${ids.length - LISTED_IDS} more` : "";
  return printable(`${ids.slice(0, LISTED_IDS).join(", ")}${more}`);
}

function listed(title: string, groups: readonly [string, string[]][]): string[] {
  const lines = groups.flatMap(([text, ids]) => [printable(text), `  in ${idList(ids)}`]);
  return lines.length > 0 ? [...section(title, lines), ""] : [];
}

/** What needs mending comes last, where a terminal leaves it in sight. */
export function summaryLines(results: readonly CaseResult[], repeatCommand: (id: string) => string): string[] {
  const failures = results.filter(({ verdict }) => verdict === "fail");
  const others = results.filter(({ verdict }) => verdict !== "fail");
  const skips = idsBy(others, ({ reason }) => (reason === undefined ? [] : [reason]));
  const warnings = idsBy(others, ({ findings }) => findings.map(({ rule, message }) => `${rule}: ${message}`));
  const errors = idsBy(failures, ({ findings }) => findings.filter(isError).map(({ rule }) => rule));
  const tally = columns(errors.map(([rule, ids]) => [rule, plural(ids.length, "case"), idList(ids)]));
  const warned = others.filter(({ findings }) => findings.length > 0).length;
  return [
    ...listed("Skipped:", skips),
    ...listed("Warnings:", warnings),
    ...failures.flatMap((result) => [
      printable(`FAIL ${result.id}: ${result.title}`),
      ...indented([...detailLines(result), `Repeat: ${repeatCommand(result.id)}`]),
      "",
    ]),
    ...(tally.length > 0 ? [...section("Errors, by rule:", tally), ""] : []),
    `${countOf(results, "pass")} passed, ${failures.length} failed, ${countOf(results, "skip")} skipped${
      warned > 0 ? `; warnings in ${plural(warned, "case")} that did not fail` : ""
    }`,
  ];
}
