import {
  chmodSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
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
export const isSpecial = (path: string): boolean => path === "-" || (existsSync(path) && !statSync(path).isFile());

/** Opens a file to write, in a folder that is made if it is missing. */
export function openOutput(path: string, mode?: number): number {
  makeFolderFor(path);
  return openSync(path, "w", mode);
}

type Pieces = Iterable<string | Uint8Array>;

function writePieces(file: number, pieces: Pieces): void {
  try {
    for (const piece of pieces) writeFileSync(file, piece);
  } finally {
    closeSync(file);
  }
}

/** Writes a file piece by piece, or standard output for "-". An older one goes only once the new one is whole. */
export function replaceFile(path: string, pieces: Pieces): void {
  if (path === "-") {
    for (const piece of pieces) process.stdout.write(piece);
    return;
  }
  withFile(path, () => {
    if (isSpecial(path)) return writePieces(openOutput(path), pieces);
    const target = existsSync(path) ? realpathSync(path) : path;
    const draft = `${target}.${process.pid}.tmp`;
    try {
      const mode = statSync(target, { throwIfNoEntry: false })?.mode;
      writePieces(openOutput(draft, mode), pieces);
      // The user's mask has been applied to a new file's mode.
      if (mode !== undefined) chmodSync(draft, mode);
      renameSync(draft, target);
    } finally {
      if (existsSync(draft)) rmSync(draft);
    }
  });
}

export function makeFolderFor(path: string): void {
  if (!existsSync(dirname(path))) mkdirSync(dirname(path), { recursive: true });
}
