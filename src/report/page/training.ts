// The training attempts, each as a table of rounds by lanes.
import { lockWords } from "../../../emulator/dpcd/describe.ts";
import type { Level } from "../../../emulator/dpcd/link-fields.ts";
import {
  isLaneDone,
  type LaneRound,
  type TrainingAttempt,
  type TrainingRound,
  trainingAttempts,
} from "../../../emulator/rules/training-attempts.ts";
import { formatDuration, formatRate } from "../../../emulator/text.ts";
import { type Content, type Html, html } from "../html.ts";
import type { PageEvent } from "../packed-events.ts";
import {
  counted,
  formatCount,
  formatTime,
  goButton,
  indexAt,
  placeWords,
  signed,
  type Times,
  type Tone,
} from "../parts.ts";
import { append, clamp, dataAt, fill, find } from "./dom.ts";

const ATTEMPTS_PER_PAGE = 20;
/** With more attempts than this, they start folded, so that the order of fallback can be read at a glance. */
const MAX_OPEN_ATTEMPTS = 4;

const OUTCOMES: Record<TrainingAttempt["outcome"], [Tone, string]> = {
  trained: ["good", "trained"],
  "clock-recovery-failed": ["bad", "clock recovery failed"],
  "equalization-failed": ["bad", "equalisation failed"],
  running: ["plain", "outcome not seen"],
  unknown: ["plain", "outcome not seen"],
};

const levelWords = (level: Level | undefined): string => (level ? `${level.swing}/${level.preEmphasis}` : "?");

function judged(isDone: boolean | undefined, words: string): Content {
  return isDone === undefined ? "?" : signed(isDone ? "good" : "bad", words);
}

function laneCells(lane: LaneRound, pattern: number): Html {
  const { applied, requested, locks = 0 } = lane;
  const differs = applied && requested && levelWords(applied) !== levelWords(requested);
  return html`<td class="lane">${levelWords(applied)}</td><td>${differs ? html`<b>${levelWords(requested)}</b>` : levelWords(requested)}</td>
<td>${judged(isLaneDone(lane, pattern), lockWords(locks))}</td>`;
}

function roundRow(round: TrainingRound, number: number, events: readonly PageEvent[], times: Times): Html {
  const { pattern, startUs, endUs, reads, lanes, aligned } = round;
  const place = { index: indexAt(events, endUs), startUs, endUs };
  return html`<tr><th scope="row">${number}</th>
<td>${goButton(place, placeWords(endUs, events[place.index]?.line, times))}${reads > 1 && ` (${counted(reads, "read")})`}</td><td>${pattern < 0 ? "?" : pattern}</td>
${lanes.map((lane) => laneCells(lane, pattern))}<td class="lane">${aligned === undefined ? "?" : aligned ? "yes" : "no"}</td></tr>`;
}

function roundTable({ rounds, roundCount }: TrainingAttempt, events: readonly PageEvent[], times: Times): Html {
  const lanes = rounds[0]?.lanes;
  if (!lanes) return html`<p class="muted">No read of lane status is seen.</p>`;
  // Of a very long attempt, the first rounds and the last are kept.
  const rows = rounds.map((round, i) => roundRow(round, i === rounds.length - 1 ? roundCount : i + 1, events, times));
  return html`<div class="wide"><table><thead>
<tr><th rowspan="2">Round</th><th rowspan="2">Status read at</th><th rowspan="2">Pattern</th>
${lanes.map((_, lane) => html`<th colspan="3" class="lane">Lane ${lane}</th>`)}<th rowspan="2" class="lane">Aligned</th></tr>
<tr>${lanes.map(() => html`<th class="lane">applied</th><th>requested</th><th>locks</th>`)}</tr>
</thead><tbody>${rows}</tbody></table></div>`;
}

function summaryOf(attempt: TrainingAttempt, number: number, times: Times): Html {
  const { rateMbps, lanes, outcome, roundCount, startUs, endUs, hasStart } = attempt;
  const link = `${lanes === undefined ? "lane count not seen," : counted(lanes, "lane")} ${rateMbps ? `at ${formatRate(rateMbps)}` : "rate not seen"}`;
  const time = times !== "none" && ` in ${formatDuration(endUs - startUs)}, from ${formatTime(startUs, times)}`;
  return html`<b>Attempt ${formatCount(number)}</b>, ${link}: ${signed(...OUTCOMES[outcome])}
<span class="muted">${counted(roundCount, "round")}${time}${!hasStart && "; its start is not seen"}</span>`;
}

export function showTraining(section: HTMLElement, events: readonly PageEvent[], times: Times): void {
  const attempts = [...trainingAttempts(events)];
  if (attempts.length === 0) {
    append(section, html`<p class="muted">No training over AUX is seen.</p>`);
    return;
  }
  const lastPage = Math.ceil(attempts.length / ATTEMPTS_PER_PAGE) - 1;
  const turns = { First: -lastPage, Earlier: -1, Later: 1, Last: lastPage };
  const buttons = Object.entries(turns).map(
    ([label, by]) => html`<button type="button" data-turn="${by}">${label}</button>`,
  );
  append(
    section,
    html`${lastPage > 0 && html`<div class="tools">${buttons}<output class="muted"></output></div>`}
<p class="hint">Levels are swing/pre-emphasis: what the source applied, then what the panel requested, in bold if that differs.
Locks are CR (clock recovery), EQ (equalisation) and SYM (symbol lock), ticked if they are all that the pattern is sent for.</p>
<div class="attempts"></div>`,
  );
  let page = 0;
  const draw = (): void => {
    const first = page * ATTEMPTS_PER_PAGE;
    const views = attempts.slice(first, first + ATTEMPTS_PER_PAGE).map(
      (attempt, i) => html`<details ${attempts.length <= MAX_OPEN_ATTEMPTS && "open"}>
<summary>${summaryOf(attempt, first + i + 1, times)}</summary>${roundTable(attempt, events, times)}</details>`,
    );
    fill(find(section, ".attempts"), html`${views}`);
    const range = `${formatCount(first + 1)} to ${formatCount(first + views.length)}`;
    if (lastPage > 0) find(section, "output").textContent = `${range} of ${counted(attempts.length, "attempt")}`;
  };
  section.addEventListener("click", (event) => {
    const by = dataAt(event, "turn");
    if (by === undefined) return;
    page = clamp(page + Number(by), 0, lastPage);
    draw();
  });
  draw();
}
