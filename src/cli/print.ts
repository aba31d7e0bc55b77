import { printable, printableJson } from "../../emulator/text.ts";

/** The lines are already printable. */
export function printLines(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${line}\n`).join(""));
}

export function printJson(value: unknown): void {
  printLines([printableJson(value, 2)]);
}

/** One line on standard error. It may hold users' text. */
export function tell(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export const warnOfTrace = (error: Error): void => tell(`warning: the trace stops: ${error.message}`);
