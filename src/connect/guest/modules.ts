// Builds modules against the guest's kernel, and puts them in an order in which they load.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, join } from "node:path";
import { InputError } from "../../../emulator/errors.ts";
import { quoted } from "../../../emulator/text.ts";
import { packagePath } from "../../package-files.ts";
import { buildablePath, fillOnce } from "./cache.ts";
import { runTool } from "./host-tools.ts";
import type { Kernel } from "./kernel.ts";

export interface Module {
  name: string;
  bytes: Buffer;
}

const MODULE_FILE = /\.ko(\.xz)?$/;
const CLIENT = packagePath("clients/linux");

/** The kernel takes a hyphen and an underscore as the same. */
const moduleName = (path: string): string => basename(path).replace(MODULE_FILE, "").replaceAll("-", "_");

const filesUnder = (folder: string): string[] =>
  readdirSync(folder, { recursive: true, encoding: "utf8" }).map((path) => join(folder, path));

async function make(kernel: Kernel, folder: string, label: string, signal: AbortSignal, settings: string[]) {
  // Type information for modules would need pahole, and the kernel's own, which Debian's headers lack.
  const options = ["-s", `-j${availableParallelism()}`, "-C", kernel.headers, "CONFIG_DEBUG_INFO_BTF_MODULES="];
  const failure = `cannot build ${label} for Linux ${kernel.release}`;
  await runTool("make", [...options, `M=${folder}`, ...settings, "modules"], { failure, signal, showWarnings: true });
}

/** Builds clients/linux, once for each kernel and each change to it. Gives the folder of the build. */
export function buildClient(kernel: Kernel, signal: AbortSignal): Promise<string> {
  const sources = readdirSync(CLIENT).filter((name) => /^Kbuild$|\.[ch]$/.test(name));
  const hash = createHash("sha256");
  for (const name of sources) hash.update(name).update(readFileSync(join(CLIENT, name)));
  return fillOnce(join(kernel.folder, `edp_sink-${hash.digest("hex").slice(0, 16)}`), async (draft) => {
    process.stderr.write(`Building the edp_sink module for Linux ${kernel.release}\n`);
    for (const name of sources) cpSync(join(CLIENT, name), join(draft, name));
    await make(kernel, draft, "the edp_sink module", signal, []);
  });
}

/** Builds a copy of the user's folder, so that theirs stays as it is. Gives the modules' paths. */
export async function buildUserFolder(
  kernel: Kernel,
  client: string,
  source: string,
  copy: string,
  signal: AbortSignal,
): Promise<string[]> {
  if (!["Kbuild", "Makefile"].some((name) => existsSync(join(source, name)))) {
    throw new InputError(
      `--module ${source}: the folder needs a Kbuild file or a Makefile, with a line obj-m := NAME.o`,
    );
  }
  const isSource = (path: string): boolean => !/(\.ko|\.cmd|\/\.git)$/.test(path) && path !== copy;
  try {
    cpSync(source, buildablePath(copy, "TMPDIR"), { recursive: true, dereference: true, filter: isSource });
  } catch (error) {
    throw new InputError(`--module ${source}: ${(error as Error).message}`);
  }
  await make(kernel, copy, source, signal, [`KBUILD_EXTRA_SYMBOLS=${client}/Module.symvers`, `KCFLAGS=-I${client}`]);
  const built = filesUnder(copy).filter((path) => MODULE_FILE.test(path));
  if (built.length === 0) throw new InputError(`--module ${source}: its build made no module; is obj-m set?`);
  return built;
}

function readModule(path: string): Buffer {
  try {
    return path.endsWith(".xz")
      ? execFileSync("xz", ["-dc", "--", path], { maxBuffer: 1 << 28, stdio: "pipe" })
      : readFileSync(path);
  } catch (error) {
    throw new InputError(`cannot read the module ${path}: ${(error as Error).message}`);
  }
}

/** A field of a module's .modinfo section. */
function modinfo(bytes: Buffer, field: string): string | undefined {
  const at = bytes.indexOf(`\0${field}=`);
  return at < 0 ? undefined : bytes.toString("latin1", at + field.length + 2, bytes.indexOf(0, at + 1));
}

/** Hands out each module once, after those that it needs. */
export class LoadOrder {
  readonly #kernel: Kernel;
  readonly #paths: Map<string, string>;
  readonly #taken: Set<string>;

  constructor(kernel: Kernel) {
    this.#kernel = kernel;
    const stock = filesUnder(kernel.modules).filter((path) => MODULE_FILE.test(path));
    this.#paths = new Map(stock.map((path) => [moduleName(path), path]));
    const builtIn = readFileSync(join(kernel.modules, "../modules.builtin"), "utf8");
    this.#taken = new Set(builtIn.split("\n").map(moduleName));
  }

  /** Each of `wanted` is a file, or the name of one of the kernel's own modules. A file replaces its namesake. */
  take(wanted: string[]): Module[] {
    for (const path of wanted.filter((item) => MODULE_FILE.test(item))) {
      if (this.#taken.has(moduleName(path))) throw new InputError(`${path}: the guest already has that module`);
      this.#paths.set(moduleName(path), path);
    }
    for (const name of wanted.filter((item) => !MODULE_FILE.test(item))) {
      if (name.includes("/") || statSync(name, { throwIfNoEntry: false })?.isFile()) {
        throw new InputError(`--module ${name}: this is neither a folder nor a .ko file`);
      }
    }
    return wanted.flatMap((item) => this.#withDependencies(moduleName(item)));
  }

  #withDependencies(name: string): Module[] {
    if (this.#taken.has(name)) return [];
    this.#taken.add(name);
    const { release } = this.#kernel;
    const path = this.#paths.get(name);
    if (!path) throw new InputError(`Linux ${release} has no module named ${quoted(name)}`);
    const bytes = readModule(path);
    const builtFor = modinfo(bytes, "vermagic")?.split(" ")[0];
    if (!builtFor) throw new InputError(`${path} is not a kernel module`);
    if (builtFor !== release) {
      throw new InputError(`${path} is for Linux ${builtFor}, not ${release}: give --module its source folder`);
    }
    const needed = modinfo(bytes, "depends")?.split(",") ?? [];
    return [...needed.flatMap((other) => this.#withDependencies(moduleName(other))), { name, bytes }];
  }
}
