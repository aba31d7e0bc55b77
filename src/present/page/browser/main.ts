// The script of a page. It brings each run to life when that run is first shown.
import { type PageData, unpackEvents } from "../packed-events.ts";
import type { Place } from "../parts.ts";
import { dataAt, find } from "./dom.ts";
import { EventList } from "./event-list.ts";
import { Timeline } from "./timeline.ts";
import { showTraining } from "./training.ts";

function mount(run: HTMLElement): void {
  const data: PageData = JSON.parse(find(run, "script").textContent);
  const events = unpackEvents(data.events);
  const { intervals, times } = data;
  for (const section of run.querySelectorAll("section")) section.hidden = false;

  const timelineSection = find(run, ".timeline");
  const timeline = new Timeline(timelineSection, events, intervals, times, (index) => list.show(index));
  const list = new EventList(find(run, ".transactions"), events, times, (index) => timeline.mark(index));
  showTraining(find(run, ".training"), events, times);
  find(run, ".needs-script").remove();

  const firstFinding = run.querySelector<HTMLElement>(".finding .go")?.dataset.place;
  if (firstFinding) {
    const place: Place = JSON.parse(firstFinding);
    timeline.show(place);
    list.show(place.index);
  }

  run.addEventListener("click", (event) => {
    const target = event.target as Element;
    // The whole of a finding leads to its place, unless its text is being selected.
    const button = getSelection()?.isCollapsed ? target.closest(".finding")?.querySelector(".go") : undefined;
    const text = dataAt(event, "place") ?? button?.getAttribute("data-place");
    if (!text) return;
    const place: Place = JSON.parse(text);
    timeline.show(place);
    list.show(place.index);
    timelineSection.scrollIntoView();
    list.focus();
  });
}

function mountShownRuns(): void {
  for (const run of document.querySelectorAll<HTMLElement>(".run:has(.needs-script)")) {
    if (!run.closest("details:not([open])")) mount(run);
  }
}

/** A link may name one case of a suite. */
function openLinkedCase(): void {
  document.querySelector("details:target")?.setAttribute("open", "");
}

document.addEventListener("toggle", mountShownRuns, { capture: true });
addEventListener("load", openLinkedCase);
addEventListener("hashchange", openLinkedCase);
mountShownRuns();
