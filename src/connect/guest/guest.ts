import { statSync } from "node:fs";
import { join } from "node:path";
import { buildInitramfs } from "./initramfs.ts";
import { type Kernel, obtainKernel } from "./kernel.ts";
import { buildClient, buildUserFolder, LoadOrder } from "./modules.ts";

export interface GuestPlan {
  kernelPackage: string;
  /** Source folders, .ko files, and names of the kernel's own modules. */
  modules: string[];
  copies: string[];
  script?: string;
}

const BASE_MODULES = ["virtio_pci", "virtio_console", "i2c_dev"];

/** Builds all that QEMU needs. What belongs to this run alone goes into `folder`. */
export async function buildGuest(
  plan: GuestPlan,
  folder: string,
  signal: AbortSignal,
): Promise<{ kernel: Kernel; initramfs: string }> {
  const kernel = await obtainKernel(plan.kernelPackage, signal);
  const client = await buildClient(kernel, signal);
  const wanted: string[] = [];
  for (const [index, item] of plan.modules.entries()) {
    const isFolder = statSync(item, { throwIfNoEntry: false })?.isDirectory();
    const copy = join(folder, `module-${index}`);
    wanted.push(...(isFolder ? await buildUserFolder(kernel, client, item, copy, signal) : [item]));
  }
  const order = new LoadOrder(kernel);
  const modules = order.take([...BASE_MODULES, join(client, "edp_sink.ko")]);
  const contents = { modules, userModules: order.take(wanted), copies: plan.copies, script: plan.script };
  return { kernel, initramfs: await buildInitramfs(contents, folder) };
}
