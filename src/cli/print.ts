import { printableJson } from "../../emulator/text.ts";

/** The lines are already printable. */
export function printLines(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${line}\n`).join(""));
}

export function printJson(value: unknown): void {
  printLines([printableJson(value, 2)]);
}
