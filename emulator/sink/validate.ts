// Checks a value against a schema, and says what is wrong in the user's terms.
import type { z } from "zod";
import { InputError } from "../errors.ts";
import { nearestName } from "../names.ts";
import { quoted } from "../text.ts";

export type FieldPath = readonly PropertyKey[];

export interface Problem {
  path: FieldPath;
  message: string;
  /** A number or the like stands where text should. */
  wantsText: boolean;
}

const MAX_PROBLEMS_SHOWN = 10;
const NOUNS: Record<string, string> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  object: "fields with values",
  record: "fields with values",
};

function describeValue(value: unknown): string {
  if (value === undefined || value === null) return "nothing";
  if (typeof value === "string") return quoted(value);
  if (typeof value === "object") return Array.isArray(value) ? "a list" : "fields with values";
  return typeof value === "function" ? "a function" : String(value);
}

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  const found = `found ${describeValue(issue.input)}`;
  const unit = issue.origin === "array" ? " entries" : issue.origin === "string" ? " characters" : "";
  switch (issue.code) {
    case "invalid_type":
      return `expected ${NOUNS[issue.expected] ?? issue.expected}, ${found}`;
    case "invalid_value":
      return `expected ${issue.values.length > 1 ? "one of " : ""}${issue.values.join(", ")}, ${found}`;
    case "too_big":
      return `expected at most ${issue.maximum}${unit}${unit ? "" : `, ${found}`}`;
    case "too_small":
      return `expected at least ${issue.minimum}${unit}${unit ? "" : `, ${found}`}`;
    case "unrecognized_keys": {
      const known = Object.keys((issue.inst as z.ZodObject).shape).filter((key) => key !== "$schema");
      return `unknown field; did you mean "${nearestName(issue.keys[0] ?? "", known)}"? Expected one of ${known.join(", ")}`;
    }
    default:
      return undefined;
  }
}

export function problemsOf(schema: z.ZodType, value: unknown): Problem[] {
  return (schema.safeParse(value, { error: explain }).error?.issues ?? []).map((issue) => ({
    path: issue.code === "unrecognized_keys" ? [...issue.path, issue.keys[0] ?? ""] : issue.path,
    message: issue.message,
    wantsText: issue.code === "invalid_type" && issue.expected === "string",
  }));
}

function fieldName(path: FieldPath): string {
  const words = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${quoted(String(key)).slice(1, -1)}`));
  return words.join("").replace(/^\./, "");
}

/** Throws one error for all the problems, a line each. `placeOf` names the file and line. */
export function refuse(problems: readonly Problem[], placeOf: (path: FieldPath) => string): void {
  if (problems.length === 0) return;
  const lines = problems
    .slice(0, MAX_PROBLEMS_SHOWN)
    .map(({ path, message }) => [placeOf(path), fieldName(path), message].filter(Boolean).join(": "));
  if (problems.length > lines.length) lines.push(`and ${problems.length - lines.length} more`);
  throw new InputError(lines.join("\n"));
}

/** A later format's fields would only give a list of puzzling problems, so its version is judged first. */
export function newerVersionProblems(value: unknown, kind: string, known: number): Problem[] {
  const version = (value as { version?: unknown } | null)?.version;
  if (!Number.isInteger(version) || (version as number) <= known) return [];
  const message = `this ${kind} has format version ${version}, and this edp-sink reads up to ${known}; upgrade edp-sink`;
  return [{ path: ["version"], message, wantsText: false }];
}
