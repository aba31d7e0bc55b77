import { InputError } from "../../../emulator/errors.ts";
import { openInput } from "../../files/input.ts";
import { decodeText } from "../../files/text-encoding.ts";
import { isTrace } from "../../files/trace/format.ts";
import { gather } from "../reading/gather.ts";
import type { Gathered } from "../seen/gathered.ts";
import { type Draft, draftProfile, type ImportOptions } from "./draft-profile.ts";

/** A profile from files, with "-" for standard input. */
export async function importFiles(paths: readonly string[], options: ImportOptions = {}): Promise<Draft> {
  const captures: Gathered[] = [];
  for (const path of new Set(paths)) {
    const input = await openInput(path);
    if (isTrace(decodeText(input.head))) {
      input.close();
      throw new InputError(`${input.name}: this is a trace of an emulated panel; \`edp-sink decode\` reads it`);
    }
    captures.push(await gather(input));
  }
  return draftProfile(captures, options);
}
