import type { Level } from "../../../emulator/dpcd/link-fields.ts";
import type { TrainingAttempt, TrainingRound } from "../../../emulator/rules/training-attempts.ts";

const isSameLevel = (a?: Level, b?: Level): boolean => a?.swing === b?.swing && a?.preEmphasis === b?.preEmphasis;

function isSameRound(a: TrainingRound, b: TrainingRound | undefined): boolean {
  if (a.pattern !== b?.pattern || a.aligned !== b.aligned || a.reads !== b.reads) return false;
  return a.lanes.every(({ applied, requested, locks }, lane) => {
    const other = b.lanes[lane];
    return locks === other?.locks && isSameLevel(applied, other?.applied) && isSameLevel(requested, other?.requested);
  });
}

/** Whether two attempts went the same way. A long log holds the same one again and again. */
export function isRepeat(a: TrainingAttempt, b: TrainingAttempt): boolean {
  const fields = ["rateMbps", "lanes", "outcome", "hasStart", "roundCount"] as const;
  return (
    fields.every((field) => a[field] === b[field]) && a.rounds.every((round, i) => isSameRound(round, b.rounds[i]))
  );
}
