import { existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { InputError } from "../../emulator/errors.ts";
import { withFile } from "../files/file-errors.ts";
import { protectInputs } from "../files/output.ts";

/** A device or a pipe, such as /dev/stdout, holds nothing that could be lost. */
const isSpecial = (path: string): boolean => existsSync(path) && !statSync(path).isFile();

/** Refuses before a long log is read. */
export function checkOutput(path: string, inputs: readonly string[], replace: boolean): void {
  protectInputs(path, inputs);
  if (!replace && existsSync(path) && !isSpecial(path)) {
    throw new InputError(`${path}: this file exists; add --force to replace it`);
  }
}

/** A profile may hold a user's edits, so the old one goes only once the new one is whole. */
export function saveProfile(path: string, text: string, replace: boolean): void {
  checkOutput(path, [], replace);
  withFile(path, () => {
    if (isSpecial(path)) return writeFileSync(path, text);
    const target = existsSync(path) ? realpathSync(path) : path;
    const draft = `${target}.${process.pid}.tmp`;
    try {
      writeFileSync(draft, text);
      renameSync(draft, target);
    } finally {
      if (existsSync(draft)) rmSync(draft);
    }
  });
}
