// Markup in which text stays text. The page's own script uses this too.
import { printable } from "../../../emulator/text.ts";

/** Text that is markup already. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | false | undefined | readonly Content[];

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (content === false || content === undefined) return "";
  if (typeof content === "number") return String(content);
  if (typeof content !== "string") return content.map(markupOf).join("");
  return content.replace(/[^\n\t]+/g, printable).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template whose strings are escaped, for an element or a quoted attribute. */
export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(parts.reduce((markup, part, i) => markup + markupOf(contents[i - 1]) + part));
}
