// Builds other projects' drivers, unmodified, with the kit's own Makefile. Their code comes from Debian's packages, and
// stays in the ignored cache.
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { fillOnce } from "../../src/connect/guest/cache.ts";
import { root } from "./cli.ts";

const run = (program, args, cwd?) => promisify(execFile)(program, args, { cwd, maxBuffer: 1 << 26 });
const CACHE = join(root, ".cache/trees");
export const KIT = join(root, "clients/driver-kit");

const LINUX = "linux-source-6.12";
const DRM = [
  "amd/display",
  "amd/include",
  "amd/amdgpu",
  "bridge/analogix",
  "display",
  "i915",
  "msm",
  "radeon",
  "tegra",
];
/** The whole tree would take a minute to write. */
const LINUX_PARTS = [
  "include",
  "drivers/gpu/drm/*.[ch]",
  "drivers/gpu/host1x",
  ...DRM.map((name) => `drivers/gpu/drm/${name}`),
];

function linuxTree() {
  const archive = `/usr/src/${LINUX}.tar.xz`;
  const key = createHash("sha256")
    .update(`${statSync(archive).mtimeMs} ${LINUX_PARTS}`)
    .digest("hex");
  const members = LINUX_PARTS.map((part) => `${LINUX}/${part}`);
  const options = ["--strip-components=1", "--wildcards", "--no-wildcards-match-slash", "--exclude=asic_reg"];
  return fillOnce(join(CACHE, `linux-${key.slice(0, 12)}`), async (folder) => {
    await run("tar", ["-x", "-I", "xz -T0", "-f", archive, "-C", folder, ...options, ...members]);
  });
}

/** A source package, by package lists of our own that name the machine's own Debian mirror. */
function sourcePackage(name) {
  return fillOnce(join(CACHE, name), async (folder) => {
    const apt = join(folder, ".apt");
    mkdirSync(join(apt, "lists/partial"), { recursive: true });
    const own = ["Dir::State::Lists", `${apt}/lists`, "Dir::Cache", apt];
    const settings = (pairs) => pairs.flatMap((key, i) => (i % 2 ? [] : ["-o", `${key}=${pairs[i + 1]}`]));
    const format = ["--no-release-info", "--format", "$(REPO_URI) $(RELEASE)"];
    const { stdout } = await run("apt-get", [...settings(own), "indextargets", ...format]);
    const mirror = stdout.split("\n").find((line) => /debian\S* [a-z]+$/.test(line));
    const keyring = "/usr/share/keyrings/debian-archive-keyring.gpg";
    writeFileSync(join(apt, "sources.list"), `deb-src [signed-by=${keyring}] ${mirror} main\n`);
    const options = settings([...own, "Dir::Etc::SourceList", `${apt}/sources.list`, "Dir::Etc::SourceParts", "-"]);
    await run("apt-get", [...options, "-qq", "update"]);
    await run("apt-get", [...options, "-qq", "source", "--download-only", name], apt);
    const archive = readdirSync(apt).find((file) => /\.orig\.tar\.\w+$/.test(file));
    await run("tar", ["-xf", join(apt, archive), "--strip-components=1", "-C", folder]);
  });
}

export function treeOf(glue) {
  const name = ["u-boot", "coreboot"].find((project) => basename(glue).startsWith(project));
  return name ? sourcePackage(name) : linuxTree();
}

/** The program for one of the kit's glue files by its name, or for another by its path. */
export async function buildDriver(name) {
  const glue = name.includes("/") ? name : join(KIT, `glue/${name}.c`);
  const tree = await treeOf(glue);
  const build = `${tree}-build`;
  const make = [
    "make",
    "-s",
    "-j2",
    "-f",
    join(KIT, "Makefile"),
    `TREE=${tree}`,
    `GLUE=${glue}`,
    `BUILD=${build}`,
    "program",
  ];
  // Test files run side by side, and share the objects.
  const { stderr } = await run("flock", [`${build}.lock`, ...make]);
  if (/warning/.test(stderr)) throw new Error(stderr);
  return join(build, basename(glue, ".c"));
}
