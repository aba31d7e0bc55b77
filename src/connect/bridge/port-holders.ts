import { readdirSync, readFileSync, readlinkSync, realpathSync } from "node:fs";

const orNothing = <Value>(look: () => Value): Value | undefined => {
  try {
    return look();
  } catch {
    // The process has ended, or is another user's.
    return undefined;
  }
};

/** Other programs that have the port open, by name and id. They take no lock, so only Linux's /proc tells. */
export function portHolders(path: string): string[] {
  const device = orNothing(() => realpathSync(path));
  const pids = orNothing(() => readdirSync("/proc"))?.filter((name) => /^\d+$/.test(name)) ?? [];
  return pids.flatMap((pid) => {
    const files = orNothing(() => readdirSync(`/proc/${pid}/fd`)) ?? [];
    const opened = files.map((file) => orNothing(() => readlinkSync(`/proc/${pid}/fd/${file}`)));
    // The emulated board holds both ends of its pseudo-terminal.
    if (Number(pid) === process.pid || !device || !opened.includes(device) || opened.includes("/dev/ptmx")) return [];
    return `${orNothing(() => readFileSync(`/proc/${pid}/comm`, "utf8").trim())} (process ${pid})`;
  });
}
