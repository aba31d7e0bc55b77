import { statSync } from "node:fs";
import { InputError } from "../../emulator/errors.ts";

function identity(path: string): string | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** Refuses to write over a file that the same command reads, by whatever name. */
export function protectInputs(output: string | undefined, inputs: readonly (string | undefined)[]): void {
  const target = output === undefined ? undefined : identity(output);
  if (target !== undefined && inputs.some((input) => input !== undefined && identity(input) === target)) {
    throw new InputError(`${output}: this is also an input; choose another name for the output`);
  }
}
