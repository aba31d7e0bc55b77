// A stock Debian kernel with its headers, unpacked into the cache and never installed.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../../emulator/errors.ts";
import { quoted } from "../../../emulator/text.ts";
import { cacheFolder, fillOnce } from "./cache.ts";
import { runTool } from "./host-tools.ts";

export interface Kernel {
  folder: string;
  release: string;
  image: string;
  headers: string;
  modules: string;
}

const PLAIN_IMAGE = "vmlinux";

// From the x86 boot protocol.
const SECTOR_BYTES = 512;
const SETUP_SECTORS_AT = 0x1f1;
const PAYLOAD_OFFSET_AT = 0x248;
const PAYLOAD_LENGTH_AT = 0x24c;

/**
 * Gives apt package lists of its own, as the options that select them. The system's may be absent, or name a kernel
 * that Debian has withdrawn, and only root can update them.
 */
async function freshLists(folder: string, signal: AbortSignal): Promise<string[]> {
  mkdirSync(join(folder, "lists/partial"), { recursive: true });
  // The system's hooks are for its own lists.
  const hooks = ["Pre-Invoke", "Post-Invoke", "Post-Invoke-Success"].map((hook) => `#clear APT::Update::${hook};\n`);
  const settings = join(folder, "apt.conf");
  writeFileSync(settings, `Dir::State::Lists "${folder}/lists";\nDir::Cache "${folder}";\n${hooks.join("")}`);
  await runTool("apt-get", ["-c", settings, "update", "-qq"], {
    failure: "cannot fetch Debian's package lists",
    signal,
  });
  return ["-c", settings];
}

async function download(imagePackage: string, folder: string, signal: AbortSignal): Promise<void> {
  process.stderr.write(`Downloading ${imagePackage} and its headers, once, into ${cacheFolder()}\n`);
  const aptFolder = join(folder, "apt");
  const lists = await freshLists(aptFolder, signal);
  /** The packages named `linux-KIND-…` that a package needs. */
  const dependencies = async (name: string, kinds: string): Promise<string[]> => {
    const failure = `apt finds no package ${name}: check the name, and the network`;
    const args = [...lists, "depends", "-o", "APT::Cmd::Pattern-Only=true", name];
    const listing = await runTool("apt-cache", args, { failure, signal });
    return listing.match(new RegExp(`(?<=^ +Depends: )linux-(${kinds})-\\S+`, "gm")) ?? [];
  };
  // A metapackage names the current release; any other package is one itself.
  const [image = imagePackage] = await dependencies(imagePackage, "image");
  const headers = image.replace("image", "headers").replace(/-unsigned$/, "");
  const names = [image, headers, ...(await dependencies(headers, "headers|kbuild"))];
  const failure = "cannot download the kernel";
  await runTool("apt-get", [...lists, "download", "-qq", ...names], { failure, cwd: folder, signal });
  rmSync(aptFolder, { recursive: true });
  for (const file of readdirSync(folder).filter((name) => name.endsWith(".deb"))) {
    await runTool("dpkg-deb", ["-x", file, "."], { failure: `cannot unpack ${file}`, cwd: folder, signal });
    rmSync(join(folder, file));
  }
  // The headers expect to be installed.
  const kernel = describe(folder);
  const makefile = join(kernel.headers, "Makefile");
  writeFileSync(makefile, readFileSync(makefile, "utf8").replaceAll("/usr/src/", "$(CURDIR)/../"));
  await decompress(kernel, signal);
}

/** An emulated processor spends half of the boot decompressing the kernel. QEMU can start it plain, by PVH. */
async function decompress({ folder, release, image }: Kernel, signal: AbortSignal): Promise<void> {
  const config = readFileSync(join(folder, "boot", `config-${release}`), "utf8");
  if (!["CONFIG_PVH=y", "CONFIG_KERNEL_XZ=y"].every((line) => config.includes(line))) return;
  const bytes = readFileSync(image);
  const start = (bytes.readUInt8(SETUP_SECTORS_AT) + 1) * SECTOR_BYTES + bytes.readUInt32LE(PAYLOAD_OFFSET_AT);
  // The payload ends with its own plain size.
  const payload = bytes.subarray(start, start + bytes.readUInt32LE(PAYLOAD_LENGTH_AT) - Uint32Array.BYTES_PER_ELEMENT);
  writeFileSync(join(folder, `${PLAIN_IMAGE}.xz`), payload);
  await runTool("xz", ["-d", `${PLAIN_IMAGE}.xz`], { failure: "cannot decompress the kernel", cwd: folder, signal });
}

function describe(folder: string): Kernel {
  const boot = join(folder, "boot");
  const image = existsSync(boot) ? readdirSync(boot).find((name) => name.startsWith("vmlinuz-")) : undefined;
  if (!image) throw new InputError(`there is no kernel in ${boot}: name another package, or delete that cache`);
  const release = image.slice("vmlinuz-".length);
  const modules = join(folder, "lib/modules", release, "kernel");
  return {
    folder,
    release,
    image: existsSync(join(folder, PLAIN_IMAGE)) ? join(folder, PLAIN_IMAGE) : join(boot, image),
    headers: join(folder, "usr/src", `linux-headers-${release}`),
    modules: existsSync(modules) ? modules : join(folder, "usr/lib/modules", release, "kernel"),
  };
}

/** Once it is in the cache a kernel stays as it is, so that later runs need no network and modules still fit. */
export async function obtainKernel(imagePackage: string, signal: AbortSignal): Promise<Kernel> {
  if (!/^linux-image-[a-z0-9.+-]+$/.test(imagePackage)) {
    throw new InputError(`--kernel takes a Debian package such as linux-image-amd64, not ${quoted(imagePackage)}`);
  }
  return describe(await fillOnce(join(cacheFolder(), imagePackage), (draft) => download(imagePackage, draft, signal)));
}
