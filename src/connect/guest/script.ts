// What the guest runs, as a shell script.
import { createReadStream } from "node:fs";
import { InputError } from "../../../emulator/errors.ts";
import { decodeText } from "../../files/text-encoding.ts";

const MAX_SCRIPT_BYTES = 1 << 20;

/** A script that runs these words as they are, with nothing expanded. */
export function commandScript(words: string[]): string {
  return `${words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(" ")}\n`;
}

/** A user's script, from a file or from standard input, as the guest's shell needs it. */
export async function readScript(path?: string): Promise<string> {
  const name = path ?? "standard input";
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of path === undefined ? process.stdin : createReadStream(path)) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > MAX_SCRIPT_BYTES) throw new Error("it is over 1 MiB");
    }
  } catch (error) {
    throw new InputError(`cannot read the script from ${name}: ${(error as Error).message}`);
  }
  const script = decodeText(Buffer.concat(chunks)).replace(/\r\n?/g, "\n");
  if (script.includes("\0")) throw new InputError(`${name} is not a shell script: bring a program in with --copy`);
  if (script.includes("\ufffd")) throw new InputError(`${name} is neither UTF-8 nor UTF-16: save it as UTF-8`);
  if (script.trim() === "")
    throw new InputError(`there is nothing to run in ${name}: give a command, or use a terminal`);
  return script;
}
