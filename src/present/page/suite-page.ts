import { stripVTControlCharacters } from "node:util";
import type { Finding, SinkEvent } from "../../../emulator/events.ts";
import { OUTCOME_RULES } from "../../testing/suite/verdict/outcome-rules.ts";
import { pageDocument } from "./document.ts";
import { type Content, type Html, html } from "./html.ts";
import { findingsTally } from "./outcome.ts";
import { counted, formatCount, formatTime, signed } from "./parts.ts";
import { judgeRun } from "./run.ts";
import { factList, findingItem, runView } from "./run-view.ts";

export interface SuitePageCase {
  id: string;
  title: string;
  verdict: "pass" | "fail" | "skip";
  /** Why it was skipped, or failed. Without it, a failure shows its first error. */
  reason?: string;
  findings: readonly Finding[];
  /** The command line that runs this case alone. */
  repeat?: string;
  /** What the source printed. Only a failing case shows it. */
  output?: string;
  /** From the start event on, and bounded as `EventLog` does it. Only a failing case shows them. */
  events?: readonly SinkEvent[];
}

export interface SuitePageInput {
  panel: string;
  /** The source's command line, as a shell would take it. */
  command: string;
  cases: readonly SuitePageCase[];
}

const MAX_OUTPUT_CHARACTERS = 100_000;
const MAX_LINKED_CASES = 4;

const VERDICTS = {
  fail: { tone: "bad", title: "Failed" },
  pass: { tone: "good", title: "Passed" },
  skip: { tone: "plain", title: "Skipped" },
} as const;

function outputView(output: string, isOpen: boolean): Content {
  const text = stripVTControlCharacters(output).replace(/\r\n?/g, "\n").trimEnd();
  const cut = text.length > MAX_OUTPUT_CHARACTERS && `, its last ${formatCount(MAX_OUTPUT_CHARACTERS)} characters`;
  if (text === "") return false;
  return html`<details class="output" ${isOpen && "open"}><summary>What the source printed${cut}</summary>
<pre tabindex="0">${text.slice(-MAX_OUTPUT_CHARACTERS)}</pre></details>`;
}

function caseBody({ verdict, findings, repeat, output = "", events = [] }: SuitePageCase): Content {
  const isFailed = verdict === "fail";
  const head = [
    repeat !== undefined && factList([["Repeat with", html`<code class="command">${repeat}</code>`]]),
    isFailed &&
      outputView(
        output,
        findings.some(({ rule }) => rule === OUTCOME_RULES.crashed.id),
      ),
  ];
  if (!isFailed || events[0]?.type !== "start") {
    const items = findings.map((finding) => findingItem(finding, `at ${formatTime(finding.timeUs, "trace")}`));
    return [head, items.length > 0 && html`<ul class="findings" aria-label="Findings">${items}</ul>`];
  }
  return [head, runView(judgeRun(events, { findings }), [], 3)];
}

function caseView(one: SuitePageCase, isOpen: boolean): Html {
  const { id, title, verdict, findings } = one;
  const error = findings.find(({ severity }) => severity === "error");
  const reason = one.reason ?? (error && `${error.rule}: ${error.seen}`);
  const tally = findings.length > 0 && findingsTally(findings);
  return html`<details class="case ${verdict}" id="${id}" ${isOpen && "open"}>
<summary>${signed(VERDICTS[verdict].tone, verdict)} <code>${id}</code> ${title}
${tally && signed(tally.tone, tally.words)}${reason && html`<span class="reason">${reason}</span>`}</summary>
${caseBody(one)}
</details>`;
}

/** One bug fails many cases, so this is the shorter list to work through. */
function errorsByRule(cases: readonly SuitePageCase[]): Content {
  const idsByRule = new Map<string, Set<string>>();
  for (const { id, findings } of cases) {
    for (const { rule, severity } of findings) {
      if (severity === "error") idsByRule.set(rule, (idsByRule.get(rule) ?? new Set<string>()).add(id));
    }
  }
  const rows = [...idsByRule]
    .sort((a, b) => b[1].size - a[1].size)
    .map(([rule, ids]) => {
      const links = [...ids]
        .slice(0, MAX_LINKED_CASES)
        .map((id, i) => html`${i > 0 && ", "}<a href="#${id}">${id}</a>`);
      const more = ids.size > links.length && ` and ${ids.size - links.length} more`;
      return html`<dt><code>${rule}</code></dt><dd>${counted(ids.size, "case")}: ${links}${more}</dd>`;
    });
  return (
    rows.length > 0 && html`<section><h2 class="title">Errors, by rule</h2><dl class="by-rule">${rows}</dl></section>`
  );
}

/** The verdicts of `test` as one page, failures first. Each failure opens on the view that `report` gives. */
export function suitePage({ panel, command, cases }: SuitePageInput): string {
  const withVerdict = (wanted: string): SuitePageCase[] => cases.filter(({ verdict }) => verdict === wanted);
  const [failed, passed, skipped] = [
    withVerdict("fail").length,
    withVerdict("pass").length,
    withVerdict("skip").length,
  ];
  const tally = `${failed > 0 ? `${failed} failed, ` : ""}${passed} passed${skipped > 0 ? `, ${skipped} skipped` : ""}`;
  const groups = Object.entries(VERDICTS).map(([verdict, { title }]) => {
    const views = withVerdict(verdict).map((one) => caseView(one, verdict === "fail" && failed === 1));
    return views.length > 0 && html`<section><h2 class="title">${title}</h2>${views}</section>`;
  });
  return pageDocument(
    `${tally}: ${panel}`,
    html`<header><p class="muted">edp-sink test suite</p>
<h1>${signed(failed > 0 ? "bad" : passed > 0 ? "good" : "plain", tally)}</h1></header>
${factList([
  ["Panel", panel],
  ["Source", html`<code class="command">${command}</code>`],
])}
${failed > 1 && errorsByRule(cases)}
${groups}`,
  );
}
