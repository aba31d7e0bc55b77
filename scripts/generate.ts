// Writes the files that come from tables in the code.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { packagePath } from "../src/package-files.ts";
import { generatedFiles } from "./generated-files.ts";

for (const [path, text] of await generatedFiles(process.argv.slice(2))) {
  mkdirSync(dirname(packagePath(path)), { recursive: true });
  writeFileSync(packagePath(path), text);
}
