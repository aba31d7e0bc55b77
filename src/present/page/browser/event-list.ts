import { html } from "../html.ts";
import type { PageEvent } from "../packed-events.ts";
import { counted, countWhile, formatCount, type Times } from "../parts.ts";
import { append, clamp, dataAt, fill, find, onKeys } from "./dom.ts";
import { eventDetails, isTrouble, rowCells, searchText } from "./event-words.ts";

/** As in the style sheet. */
const ROW_PX = 24;
const SPARE_ROWS = 8;
/** How many rows stay in sight above one that is jumped to. */
const CONTEXT_ROWS = 3;

const SUBSETS: [label: string, test: (event: PageEvent) => boolean][] = [
  ["All events", () => true],
  ["Transactions only", ({ type }) => type === "aux" || type === "ddc"],
  ["All but transactions", ({ type }) => type !== "aux" && type !== "ddc"],
  ["Trouble only", isTrouble],
];

let listCount = 0;

/** Every event, with a filter. Only the rows in sight exist. `onPick` hears of each one that the user picks. */
export class EventList {
  private readonly id = `list-${listCount++}`;
  private readonly box: HTMLElement;
  private readonly filter: HTMLInputElement;
  private readonly subset: HTMLSelectElement;
  /** By kind of event. */
  private readonly searchTexts = new Map<number, string>();
  /** The indexes of the events that pass the filter. */
  private shown: number[] = [];
  private selected = -1;

  constructor(
    private readonly section: HTMLElement,
    private readonly events: readonly PageEvent[],
    private readonly times: Times,
    private readonly onPick: (index: number) => void,
  ) {
    append(
      section,
      html`<div class="tools">
<label>Filter <input type="search" placeholder="write 0x102, defer, -edid" spellcheck="false"></label>
<select aria-label="Show">${SUBSETS.map(([label]) => html`<option>${label}</option>`)}</select>
<output class="muted"></output></div>
<div class="panes"><div class="frame">
<div class="row head" aria-hidden="true">${times !== "none" && html`<span class="time">Time</span>`}${times !== "trace" && html`<span class="line">Line</span>`}
<span class="action">Request</span><span class="register">Target</span><span class="data">Data</span></div>
<div class="rows" tabindex="0" role="listbox" aria-label="Transactions and other events"><div class="extent"><div class="in-sight"></div></div></div></div>
<div class="frame details" tabindex="0" role="region" aria-label="The selected event"><p class="muted">Pick a row to see its fields. ↑ and ↓ move between rows.</p></div></div>`,
    );
    const box = find(section, ".rows");
    this.box = box;
    this.filter = find(section, "input");
    this.subset = find(section, "select");
    find(section, ".tools").addEventListener("input", () => this.applyFilter());
    box.addEventListener("scroll", () => this.draw());
    box.addEventListener("click", (event) => this.pick(Number(dataAt(event, "row"))));
    const pageRows = (): number => Math.floor(box.clientHeight / ROW_PX) - 1;
    onKeys(box, {
      ArrowDown: () => this.step(1),
      ArrowUp: () => this.step(-1),
      PageDown: () => this.step(pageRows()),
      PageUp: () => this.step(-pageRows()),
      Home: () => this.pick(0),
      End: () => this.pick(this.shown.length - 1),
    });
    new ResizeObserver(() => this.draw()).observe(box);
    this.applyFilter();
  }

  /** Selects an event and scrolls to it. A filter that hides it is cleared. */
  show(index: number): void {
    this.select(index);
    if (this.shown[this.selectedRow] !== index) {
      this.filter.value = "";
      this.subset.selectedIndex = 0;
    }
    this.applyFilter();
  }

  focus(): void {
    this.box.focus({ preventScroll: true });
    this.box.querySelector("[aria-selected=true]")?.scrollIntoView({ block: "nearest" });
  }

  /** The selected event's row, or where that would be if the filter hides it. */
  private get selectedRow(): number {
    return countWhile(this.shown, (index) => index < this.selected);
  }

  private select(index: number): void {
    this.selected = index;
    fill(find(this.section, ".details"), eventDetails(this.events[index] as PageEvent, this.times));
  }

  private step(rows: number): void {
    const row = this.selectedRow;
    const isHidden = this.shown[row] !== this.selected;
    this.pick(clamp(row + rows - (isHidden && rows > 0 ? 1 : 0), 0, this.shown.length - 1));
  }

  private pick(row: number): void {
    const { box } = this;
    const index = this.shown[row];
    if (index === undefined) return;
    this.select(index);
    box.scrollTop = clamp(box.scrollTop, (row + 1) * ROW_PX - box.clientHeight, row * ROW_PX);
    this.draw();
    this.focus();
    this.onPick(index);
  }

  private matcher(): (event: PageEvent) => boolean {
    const terms = Array.from(this.filter.value.toLowerCase().matchAll(/(-?)(?:"([^"]+)"?|([^\s,"-][^\s,"]*))/g));
    const isInSubset = SUBSETS[this.subset.selectedIndex]?.[1];
    return (event) =>
      isInSubset?.(event) === true &&
      terms.every(([, minus, phrase, word]) => {
        const text = this.searchTexts.get(event.kind) ?? searchText(event);
        this.searchTexts.set(event.kind, text);
        return text.includes(phrase ?? word ?? "") !== (minus === "-");
      });
  }

  private applyFilter(): void {
    const { events, section } = this;
    const matches = this.matcher();
    const verdicts: boolean[] = [];
    this.shown = [];
    events.forEach((event, index) => {
      verdicts[event.kind] ??= matches(event);
      if (verdicts[event.kind]) this.shown.push(index);
    });
    const part = this.shown.length < events.length ? `${formatCount(this.shown.length)} of ` : "";
    find(section, "output").textContent = part + counted(events.length, "event");
    find(section, ".extent").style.height = `${this.shown.length * ROW_PX}px`;
    this.box.scrollTop = (this.selectedRow - CONTEXT_ROWS) * ROW_PX;
    this.draw();
  }

  private draw(): void {
    const { box, shown, id } = this;
    const first = Math.max(Math.floor(box.scrollTop / ROW_PX) - SPARE_ROWS, 0);
    const indexes = shown.slice(first, first + Math.ceil(box.clientHeight / ROW_PX) + 2 * SPARE_ROWS);
    const rows = indexes.map(
      (index, i) => html`<div class="row" role="option" id="${id}-${index}" data-row="${first + i}"
aria-selected="${String(index === this.selected)}" aria-posinset="${first + i + 1}" aria-setsize="${shown.length}"
>${rowCells(this.events[index] as PageEvent, this.times)}</div>`,
    );
    const inSight = find(box, ".in-sight");
    inSight.style.top = `${first * ROW_PX}px`;
    fill(inSight, html`${shown.length > 0 ? rows : html`<p class="row muted">Nothing passes the filter.</p>`}`);
    if (indexes.includes(this.selected)) box.setAttribute("aria-activedescendant", `${id}-${this.selected}`);
    else box.removeAttribute("aria-activedescendant");
  }
}
