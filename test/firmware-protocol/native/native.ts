// The firmware core, built for this machine under the sanitizers.
import { execFile, spawn } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { onTestFinished } from "vitest";
import { toHex } from "../../../emulator/hex.ts";
import { root } from "../../support/cli.ts";
import { SANITIZERS } from "../../support/sanitizers.ts";

const CORE = join(root, "firmware-protocol/core");
const WARNINGS = ["-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Werror"];

/** Builds `name`.c with the core into `folder`, and returns the program's path. */
export async function buildNative(name, folder) {
  const sources = readdirSync(CORE).flatMap((file) => (file.endsWith(".c") ? [join(CORE, file)] : []));
  const program = join(folder, name);
  const main = join(root, "test/firmware-protocol/native", `${name}.c`);
  await promisify(execFile)("cc", [...WARNINGS, ...SANITIZERS, "-I", CORE, main, ...sources, "-o", program]);
  return program;
}

/** harness.c, running until the test ends. */
export class NativeCore {
  nowUs = 0;
  private readonly child;
  private readonly lines;
  private errors = "";

  constructor(program) {
    this.child = spawn(program);
    this.lines = createInterface({ input: this.child.stdout })[Symbol.asyncIterator]();
    this.child.stderr.on("data", (text) => {
      this.errors += text;
    });
    onTestFinished(() => void this.child.stdin.end());
  }

  /** Takes [time, command] pairs, and gives a reply for each. */
  async batch(commands) {
    this.child.stdin.write(`${commands.map((command) => `${command.join(" ")}\n`).join("")}0 flush\n`);
    const replies = [];
    for (let i = 0; i <= commands.length; i++) {
      const { value, done } = await this.lines.next();
      if (done) throw new Error(`the core ended: ${this.errors}`);
      replies.push(value);
    }
    this.nowUs = commands.at(-1)?.[0] ?? this.nowUs;
    return replies.slice(0, -1);
  }

  async ask(command, timeUs = this.nowUs) {
    return (await this.batch([[timeUs, command]]))[0];
  }

  /** Carries bytes both ways, with no time passing, until neither side has more to say. */
  async talkTo(host, afterUs = 0) {
    this.nowUs += afterUs;
    for (let isBusy = true; isBusy; ) {
      const sent = host.transmit(this.nowUs / 1000);
      const received = Buffer.from(await this.ask(`serial ${toHex(sent)}`), "hex");
      host.receive(received, this.nowUs / 1000);
      isBusy = sent.length + received.length > 0;
    }
  }
}
