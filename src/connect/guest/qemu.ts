import { spawn } from "node:child_process";
import { closeSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../../emulator/errors.ts";
import { lastLines, printableLines } from "./host-tools.ts";

export interface Boot {
  kernelImage: string;
  initramfs: string;
  /** The emulator's Unix socket. */
  socket: string;
  /** Gives the guest's console to the terminal. */
  interactive: boolean;
  /** For the files that take the guest's output. */
  folder: string;
}

const BASE_MEMORY_MIB = 512;
const FOLLOW_MS = 50;

/** QEMU separates an option's parts by commas. */
const escaped = (path: string): string => path.replaceAll(",", ",,");

function qemuArguments(boot: Boot): string[] {
  const file = (name: string): string => `file,id=${name},path=${escaped(join(boot.folder, name))}`;
  const port = (name: string, device: string): string[] => [
    ...["-chardev", device],
    ...["-device", `virtserialport,chardev=${name},name=${name}`],
  ];
  const memoryMib = BASE_MEMORY_MIB + 4 * Math.ceil(statSync(boot.initramfs).size / 2 ** 20);
  return [
    ...["-nodefaults", "-no-user-config", "-no-reboot", "-display", "none", "-nic", "none"],
    ...["-accel", "tcg", "-m", `${memoryMib}`, "-kernel", boot.kernelImage, "-initrd", boot.initramfs],
    // The timer check fails at random on a busy host.
    ...["-append", "console=ttyS0 loglevel=5 panic=-1 no_timer_check mitigations=off cryptomgr.notests"],
    ...(boot.interactive ? ["-serial", "mon:stdio"] : ["-chardev", file("console"), "-serial", "chardev:console"]),
    // A write to a file is then complete before the guest goes on, so powering off loses no output.
    ...["-device", "virtio-serial-pci,ioeventfd=off,max_ports=6"],
    ...["module", "shell"].flatMap((name) => port(name, `socket,id=${name},path=${escaped(boot.socket)}`)),
    ...["stdout", "stderr", "status"].flatMap((name) => port(name, file(name))),
  ];
}

/** Copies a growing file to a stream. Gives the function that copies the rest and stops. */
function follow(path: string, stream: NodeJS.WriteStream): () => void {
  const file = openSync(path, "w+");
  const copy = (): void => {
    for (;;) {
      const chunk = Buffer.allocUnsafe(1 << 16);
      const size = readSync(file, chunk);
      if (size === 0) return;
      stream.write(chunk.subarray(0, size));
    }
  };
  const timer = setInterval(copy, FOLLOW_MS);
  return () => {
    clearInterval(timer);
    copy();
    closeSync(file);
  };
}

/** Runs the guest until it powers off, and gives its command's exit status. */
export async function runQemu(boot: Boot, signal: AbortSignal): Promise<number> {
  signal.throwIfAborted();
  const followers = (["stdout", "stderr"] as const).map((name) => follow(join(boot.folder, name), process[name]));
  const terminal = boot.interactive ? "inherit" : "ignore";
  const qemu = spawn("qemu-system-x86_64", qemuArguments(boot), { stdio: [terminal, terminal, "pipe"] });
  const stop = (): void => void qemu.kill();
  signal.addEventListener("abort", stop);
  process.once("exit", stop);
  let complaints = "";
  qemu.stderr?.on("data", (text) => {
    complaints += text;
  });
  qemu.on("error", (error) => {
    complaints += error.message;
  });
  const qemuStatus = await new Promise((resolve) => qemu.once("close", resolve));
  for (const finish of followers) finish();
  signal.throwIfAborted();
  if (qemuStatus !== 0) throw new InputError(`QEMU failed:\n${lastLines(complaints)}`);

  const status = readFileSync(join(boot.folder, "status"), "utf8");
  if (/^\d+\n$/.test(status) || boot.interactive) return Number(status);
  const log = lastLines(readFileSync(join(boot.folder, "console"), "utf8"), 60);
  process.stderr.write(`error: the guest stopped before its command ended. Its console:\n${printableLines(log)}\n`);
  return 1;
}
