// The emulated board's serial port: a real pseudo-terminal, reached through a symbolic link.
import { execFileSync } from "node:child_process";
import { closeSync, existsSync, lstatSync, readlinkSync, readSync, rmSync, symlinkSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { InputError } from "../../../emulator/errors.ts";

interface Pair {
  master: number;
  slave: number;
  pty: string;
}

/** The package's own `open` also reads from the host's end, and would take the host's bytes. Its native call does not. */
function openPair(): Pair {
  if (process.platform === "win32") throw new InputError("board needs a pseudo-terminal, which Windows lacks: use WSL");
  const require = createRequire(import.meta.url);
  const { requireBinary } = require(join(dirname(require.resolve("@lydell/node-pty")), "requireBinary.js"));
  return requireBinary("pty.node").open(80, 24);
}

/** Neither end blocks: with nothing to read or no room to write, the count is 0. */
function withoutBlocking(transfer: () => number): number {
  try {
    return transfer();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EAGAIN") return 0;
    throw error;
  }
}

export class PseudoTerminal {
  // The host's end stays open here too, so that hosts may come and go.
  private readonly pair = openPair();
  private readonly link: string;
  private readonly buffer = Buffer.alloc(1024);

  constructor(link: string) {
    this.link = link;
    // A terminal starts with echo on, which would send the board its own frames.
    execFileSync("stty", ["raw", "-echo"], { stdio: [this.pair.slave, "ignore", "inherit"] });
    try {
      // A board that is killed leaves its link behind, and the next terminal to be opened gets this one's name.
      // Linux has a name that ends with this process, so that a waiting bridge never opens a stranger's terminal.
      const target = process.platform === "linux" ? `/proc/${process.pid}/fd/${this.pair.slave}` : this.pair.pty;
      const isLink = lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink();
      if (isLink && (!existsSync(link) || readlinkSync(link) === target)) rmSync(link);
      symlinkSync(target, link);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const causes: Record<string, string> = {
        EEXIST: "something is there already: remove it, or choose another path",
        ENOENT: "its folder does not exist",
        EACCES: "no permission to write in its folder",
      };
      throw new InputError(`cannot make the link ${link}: ${causes[code ?? ""] ?? message}`);
    }
  }

  /** The bytes are good until the next call. */
  read(): Uint8Array {
    const count = withoutBlocking(() => readSync(this.pair.master, this.buffer));
    return this.buffer.subarray(0, count);
  }

  /** What the host has no room for is lost, as on a real line. */
  write(bytes: Uint8Array): void {
    if (bytes.length > 0) withoutBlocking(() => writeSync(this.pair.master, bytes));
  }

  /** To the host, this is the adapter being unplugged. */
  close(): void {
    rmSync(this.link, { force: true });
    closeSync(this.pair.master);
    closeSync(this.pair.slave);
  }
}
