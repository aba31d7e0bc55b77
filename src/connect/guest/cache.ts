import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join } from "node:path";
import { InputError } from "../../../emulator/errors.ts";

// The last part is the version of the cache's layout.
const SUBFOLDER = "edp-sink/guest-1";

export function cacheFolder(): string {
  const home = process.env.XDG_CACHE_HOME;
  return buildablePath(join(home && isAbsolute(home) ? home : join(homedir(), ".cache"), SUBFOLDER), "XDG_CACHE_HOME");
}

/** The kernel's makefiles pass paths to the shell unquoted. */
export function buildablePath(path: string, variable: string): string {
  if (/^[\p{L}\p{N}_@+./-]+$/u.test(path)) return path;
  throw new InputError(`the kernel's build cannot use ${path}: set ${variable} to a path without spaces or symbols`);
}

/** Fills a folder unless it exists. It appears whole or not at all, so runs may race or be interrupted. */
export async function fillOnce(folder: string, fill: (draft: string) => Promise<void>): Promise<string> {
  if (existsSync(folder)) return folder;
  let draft: string;
  try {
    mkdirSync(dirname(folder), { recursive: true });
    draft = mkdtempSync(`${folder}.draft-`);
  } catch (error) {
    throw new InputError(`cannot write the cache (set XDG_CACHE_HOME to move it): ${(error as Error).message}`);
  }
  try {
    await fill(draft);
    renameSync(draft, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true, maxRetries: 5 });
  }
  return folder;
}
