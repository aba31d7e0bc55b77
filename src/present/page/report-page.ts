import { pageDocument } from "./document.ts";
import { html } from "./html.ts";
import { findingsTally, outcomeOf } from "./outcome.ts";
import { signed } from "./parts.ts";
import type { Run } from "./run.ts";
import { runView } from "./run-view.ts";

/** `name` says what the run was read from. */
export function reportPage(run: Run, name: string, notes: readonly string[]): string {
  const { tone, words } = findingsTally(run.findings.map(({ finding }) => finding));
  // A source may break no rule and still get nowhere, and a log hides most of what it did. Neither earns a tick.
  const isUnearned =
    tone === "good" && (run.unchecked.length > 0 || outcomeOf(run).some((statement) => statement.tone !== "good"));
  return pageDocument(
    `${words}: ${name}`,
    html`<header><p class="muted">edp-sink report of ${name}</p><h1>${isUnearned ? words : signed(tone, words)}</h1></header>
${runView(run, notes, 2)}`,
  );
}
