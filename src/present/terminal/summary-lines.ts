// What follows the list of events, for a terminal.
import { lockWords } from "../../../emulator/dpcd/describe.ts";
import type { TrainingRound } from "../../../emulator/rules/training-attempts.ts";
import { plural } from "../../../emulator/text.ts";
import { levelWords, linkWords, OUTCOME_WORDS } from "../../../emulator/words/attempt-words.ts";
import { columns } from "../../../emulator/words/columns.ts";
import { edidFigures } from "../../../emulator/words/panel-sheet.ts";
import { findingWords } from "../../../emulator/words/words.ts";
import type { AttemptRun, Summary } from "../../evidence/analysis/analysis.ts";
import type { Comparison, Difference } from "../../evidence/analysis/replay.ts";
import type { Recording } from "../../evidence/reading/load-events.ts";
import { formatTime } from "./listing.ts";

/** Where something first showed, in words. Empty for a dump. */
type Locate = (item: { line?: number; timeUs?: number }) => string;

function roundCells({ pattern, lanes, aligned, reads }: TrainingRound): string[] {
  return [
    `pattern ${pattern < 0 ? "?" : pattern}`,
    `sent ${lanes.map(({ applied }) => levelWords(applied)).join(" ")}`,
    `asked ${lanes.map(({ requested }) => levelWords(requested)).join(" ")}`,
    lanes.map(({ locks }) => (locks === undefined ? "?" : lockWords(locks))).join(" ") +
      (aligned ? ", aligned" : "") +
      (reads > 1 ? ` (read ${reads} times)` : ""),
  ];
}

function attemptLines(attempt: AttemptRun, locate: Locate): string[] {
  const { number, count, line, startUs, outcome, hasStart, rounds, roundCount } = attempt;
  const title = count > 1 ? `Attempts ${number} to ${number + count - 1}, all alike` : `Attempt ${number}`;
  const rows = columns(rounds.map(roundCells), "    ");
  if (roundCount > rounds.length) rows.splice(-1, 0, `    ${plural(roundCount - rounds.length, "more round")}`);
  const joined = hasStart ? "" : ", already under way";
  return [
    `  ${title}, ${locate({ line, timeUs: startUs })}${joined}: ${linkWords(attempt)}: ${OUTCOME_WORDS[outcome]}`,
    ...rows,
  ];
}

function trainingLines({ attempts, unlistedAttempts }: Summary, locate: Locate): string[] {
  if (attempts.length === 0) return ["", "Training", "  None."];
  return [
    "",
    "Training (swing/pre-emphasis and locks, lane by lane)",
    ...attempts.flatMap((attempt) => attemptLines(attempt, locate)),
    ...(unlistedAttempts > 0 ? [`  and ${plural(unlistedAttempts, "more attempt")}`] : []),
  ];
}

function findingLines({ findings, unchecked }: Summary, locate: Locate): string[] {
  const lines = findings.flatMap((finding) => [
    `  ${findingWords(finding)}`,
    `    ${locate(finding)}. Source: ${finding.basis}`,
  ]);
  if (lines.length === 0) lines.push("  None.");
  if (unchecked.length > 0) {
    lines.push(
      `  ${plural(unchecked.length, "rule")} did not run, for lack of evidence in this file. --json names them.`,
    );
  }
  return ["", "Findings", ...lines];
}

function comparisonLines(comparison: Comparison, locate: Locate): string[] {
  const { panel, requests, differences, setApart, unlisted, notes } = comparison;
  const lines = (difference: Difference): string[] => {
    const { what, recorded, recordedMeaning, panelMeaning, reason, count } = difference;
    const where = [what, locate(difference), count > 1 && `${count} times`].filter(Boolean).join(", ");
    if (reason) return [`    ${where}: recorded ${recorded}, panel ${difference.panel}: ${reason}`];
    const side = (name: string, value: string, meaning = ""): string => `    ${name} ${value}  ${meaning}`.trimEnd();
    return [
      `  ${where}`,
      side("recorded", recorded, recordedMeaning),
      side("panel   ", difference.panel, panelMeaning),
    ];
  };
  return [
    "",
    `Compared with ${panel}: ${plural(differences.length, "difference")}${requests > 0 ? ` in ${plural(requests, "request")}` : ""}`,
    ...notes.map((note) => `  ${note}`),
    ...differences.flatMap(lines),
    ...(setApart.length > 0 ? ["  Set apart, as they prove nothing:", ...setApart.flatMap(lines)] : []),
    ...(unlisted > 0 ? [`  and ${unlisted} more that are not listed`] : []),
  ];
}

/** The lines may hold users' text as it is. */
export function summaryLines({ kind, edids }: Recording, summary: Summary): string[] {
  const locate: Locate = ({ line, timeUs }) =>
    line !== undefined ? `from line ${line}` : kind === "trace" ? `from ${formatTime(kind, timeUs ?? 0)}` : "";
  const edidLines = edids.flatMap(({ bytes, place, label }) => [
    "",
    `EDID${label === undefined ? "" : ` of ${label}`} (${place})`,
    ...columns(
      edidFigures(bytes, "seen").map(({ name, value }) => [name, value]),
      "  ",
    ),
  ]);
  return [
    ...edidLines,
    ...(kind === "dump" ? [] : [...trainingLines(summary, locate), ...findingLines(summary, locate)]),
    ...(summary.comparison ? comparisonLines(summary.comparison, locate) : []),
  ];
}
