import { InputError } from "../errors.ts";
import { nearestName } from "../names.ts";
import { ALL_RULES } from "../rules/all-rules.ts";
import { quoted } from "../text.ts";

/** Rule ids as the user gave them, checked: a mistyped one would waive nothing, in silence. */
export function checkWaivers(given: readonly string[], otherIds: readonly string[] = []): string[] {
  if (!Array.isArray(given)) throw new InputError("waive: expected a list of rule ids");
  const ids = [...ALL_RULES.map(({ id }) => id), ...otherIds];
  return given.map((text) => {
    const id = String(text).trim().toLowerCase();
    if (!ids.includes(id)) throw new InputError(`unknown rule ${quoted(id)}; did you mean ${nearestName(id, ids)}?`);
    return id;
  });
}
