import { closest } from "fastest-levenshtein";

/** A name without its letter case, spaces, hyphens and underscores. */
export function looseName(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, "");
}

/** The one of `names` that the user most likely meant. */
export function nearestName(given: string, names: readonly string[]): string | undefined {
  const loose = names.map(looseName);
  const wanted = looseName(given.slice(0, 200));
  const longer = wanted === "" ? undefined : loose.find((name) => name.startsWith(wanted));
  return names[loose.indexOf(longer ?? closest(wanted, loose))];
}
