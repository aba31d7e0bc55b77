import { closeSync, existsSync, openSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { InputError } from "../../emulator/errors.ts";
import { withFile } from "./file-errors.ts";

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

/** A device or a pipe, such as /dev/stdout, holds nothing that could be lost. */
export const isSpecial = (path: string): boolean => existsSync(path) && !statSync(path).isFile();

function writePieces(path: string, pieces: Iterable<string>): void {
  const file = openSync(path, "w");
  try {
    for (const piece of pieces) writeFileSync(file, piece);
  } finally {
    closeSync(file);
  }
}

/** Writes a file piece by piece. An older one goes only once the new one is whole. */
export function replaceFile(path: string, pieces: Iterable<string>): void {
  withFile(path, () => {
    if (isSpecial(path)) return writePieces(path, pieces);
    const target = existsSync(path) ? realpathSync(path) : path;
    const draft = `${target}.${process.pid}.tmp`;
    try {
      writePieces(draft, pieces);
      renameSync(draft, target);
    } finally {
      if (existsSync(draft)) rmSync(draft);
    }
  });
}
