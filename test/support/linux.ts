// Builds Linux's own DisplayPort code, unmodified, into programs that act as a source. test/clients/driver-kit/shim/main.c
// lists their options. Linux's files come from Debian's package and stay in the ignored cache.
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { fillOnce } from "../../src/connect/guest/cache.ts";

const run = promisify(execFile);
const root = fileURLToPath(new URL("../..", import.meta.url));
const SHIM = join(root, "test/clients/driver-kit/shim");
const CLIENT = join(root, "clients/c");
const PACKAGE = "linux-source-6.1";
const ARCHIVE = `/usr/src/${PACKAGE}.tar.xz`;
const DRM = "drivers/gpu/drm";

const HELPER = `${DRM}/display/drm_dp_helper.c`;
const DRIVERS = { tegra: `${DRM}/tegra/dp.c`, i915: `${DRM}/i915/display/intel_dp_link_training.c` };
const LINUX_FILES = [
  HELPER,
  ...Object.values(DRIVERS).flatMap((file) => [file, file.replace(/c$/, "h")]),
  `${DRM}/display/drm_dp_helper_internal.h`,
  "include/drm/display/drm_dp.h",
  "include/drm/display/drm_dp_helper.h",
];

// Linux's files include these; kernel.h and i915_drv.h hold what they need of them.
const EMPTY_HEADERS = [
  ...["backlight", "delay", "dynamic_debug", "init", "kernel", "module", "sched", "seq_file", "string_helpers"].map(
    (name) => `linux/${name}.h`,
  ),
  ...["connector", "crtc", "edid", "panel", "print", "vblank"].map((name) => `drm/drm_${name}.h`),
  "drm/display/drm_dp_mst_helper.h",
  "intel_display_types.h",
  "intel_dp.h",
];

/** Fills a folder once for each key. */
function cachedFolder(name, key, fill) {
  const digest = createHash("sha256").update(JSON.stringify(key)).digest("hex").slice(0, 16);
  return fillOnce(join(root, ".cache/linux", `${name}-${digest}`), fill);
}

let extraction: Promise<string> | undefined;

/** The folder that holds Linux's files, laid out as in its tree. */
export function linuxSource(): Promise<string> {
  if (!existsSync(ARCHIVE)) throw new Error(`${ARCHIVE} is missing: install Debian's ${PACKAGE}`);
  const { size, mtimeMs } = statSync(ARCHIVE);
  const members = LINUX_FILES.map((file) => `${PACKAGE}/${file}`);
  extraction ??= cachedFolder("source", [size, mtimeMs, members], (folder) =>
    run("tar", ["-x", "-I", "xz -T0", "-f", ARCHIVE, "-C", folder, "--strip-components=1", "--occurrence", ...members]),
  );
  return extraction;
}

async function buildDriver(driver: keyof typeof DRIVERS): Promise<string> {
  const linux = await linuxSource();
  const inputs = [SHIM, CLIENT]
    .flatMap((folder) => readdirSync(folder).map((file) => join(folder, file)))
    .concat(fileURLToPath(import.meta.url))
    .map((file) => readFileSync(file, "utf8"));
  const built = await cachedFolder(driver, [linux, inputs], async (cwd) => {
    for (const header of EMPTY_HEADERS) {
      mkdirSync(dirname(join(cwd, "empty", header)), { recursive: true });
      writeFileSync(join(cwd, "empty", header), "");
    }
    const compile = (flags, files) =>
      run(
        "cc",
        ["-c", "-std=gnu11", "-O1", "-g", "-ffunction-sections", "-fdata-sections", "-fno-strict-aliasing"]
          .concat(["-I", SHIM, "-I", CLIENT])
          .concat([join(linux, "include"), join(linux, DRM), "empty"].flatMap((folder) => ["-isystem", folder]))
          .concat(flags, files),
        { cwd },
      );
    await compile(
      ["-include", "kernel.h", "-Werror=implicit-function-declaration"],
      [join(linux, HELPER), join(linux, DRIVERS[driver])],
    );
    await compile(
      ["-Wall", "-Wextra", "-Werror"],
      [...["main.c", "hardware.c", `${driver}.c`].map((file) => join(SHIM, file)), join(CLIENT, "edp_sink.c")],
    );
    const objects = readdirSync(cwd).filter((file) => file.endsWith(".o"));
    await run("cc", ["-Wl,--gc-sections", "-o", driver, ...objects], { cwd });
  });
  return join(built, driver);
}

/** The path of the program made of drm_dp_helper.c and Tegra's dp.c. */
export const buildTegra = (): Promise<string> => buildDriver("tegra");

/** The path of the program made of drm_dp_helper.c and i915's intel_dp_link_training.c. */
export const buildI915 = (): Promise<string> => buildDriver("i915");
