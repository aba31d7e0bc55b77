import { printable } from "../../emulator/text.ts";

/** The lines are already printable. */
export function printLines(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${line}\n`).join(""));
}

/** JSON leaves some control codes as they are, so those are escaped here. */
export function printJson(value: unknown): void {
  const escaped = (character: string): string =>
    printable(character) === character ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  printLines([JSON.stringify(value, null, 2).replace(/[\u007f-\u2069]/g, escaped)]);
}
