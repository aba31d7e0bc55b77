// Builds the example C driver for Windows with MinGW, and runs the whole suite on it under Wine.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync } from "node:fs";
import { resolve } from "node:path";

const FOLDER = resolve(".cache/wine");
const PROGRAM = `${FOLDER}/driver.exe`;

if (spawnSync("wine", ["--version"]).error) {
  console.error("This check needs Debian's wine, wine64 and gcc-mingw-w64-x86-64-win32.");
  process.exit(1);
}
mkdirSync(FOLDER, { recursive: true });
const options = { stdio: "inherit", env: { ...process.env, WINEPREFIX: `${FOLDER}/prefix`, WINEDEBUG: "-all" } };
const sources = readdirSync("examples/c-driver").flatMap((name) =>
  name.endsWith(".c") ? `examples/c-driver/${name}` : [],
);
const flags = ["-Wall", "-Wextra", "-Werror", "-O1", "-Iclients/c", "-o", PROGRAM];
execFileSync("x86_64-w64-mingw32-gcc", [...flags, ...sources, "clients/c/edp_sink.c", "-lws2_32"], options);

// Wine's server and services start here, since `test` ends all that a case has started.
mkdirSync(options.env.WINEPREFIX, { recursive: true });
execFileSync("wineserver", ["-p"], options);
execFileSync("wine", ["wineboot"], options);
const suite = [
  "--import",
  "tsx",
  "src/cli/main.ts",
  "test",
  "--tcp",
  "--strict",
  "--timeout",
  "60",
  "--",
  "wine",
  PROGRAM,
];
process.exitCode = spawnSync(process.execPath, suite, options).status ?? 1;
spawnSync("wineserver", ["-k"], options);
