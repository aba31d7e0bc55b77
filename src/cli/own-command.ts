import { existsSync, realpathSync } from "node:fs";
import { delimiter, join, relative, sep } from "node:path";

const NAME = "edp-sink";

/** The words that start this program from the user's shell, so that a command which it prints can be pasted. */
export function ownCommand(): string[] {
  const script = process.argv[1] ?? NAME;
  const isThis = (folder: string): boolean =>
    existsSync(join(folder, NAME)) && realpathSync(join(folder, NAME)) === realpathSync(script);
  // npm adds its own folders to the PATH, which the shell does not have.
  const folders = (process.env.PATH ?? "").split(delimiter).filter((folder) => !folder.includes("node_modules"));
  if (folders.some(isThis)) return [NAME];
  if (isThis(join("node_modules", ".bin")) || script.includes(`${sep}_npx${sep}`)) return ["npx", NAME];
  const nearby = relative("", script);
  return ["node", ...process.execArgv, nearby.startsWith(`..${sep}`) ? script : nearby];
}
