// The timeline at one zoom, as SVG. What is too narrow to see is merged, so the markup stays small for any run.
import { type Content, type Html, html } from "../html.ts";
import { counted, countWhile, formatCount, type Place, SIGNS, type Times } from "../parts.ts";
import { clamp } from "./dom.ts";
import type { Span, Stretch, Track } from "./tracks.ts";

export const GUTTER_PX = 88;
const AXIS_PX = 22;
const ROW_PX = 20;
/** Nothing is drawn narrower, so that a microsecond shows among seconds. */
const MIN_WIDTH_PX = 3;
const MIN_TARGET_PX = 12;
const MIN_TICK_GAP_PX = 100;
const PADDING_PX = 5;
/** Labels are in a monospaced font of 11 px. */
const CHARACTER_PX = 6.7;
/** How far a limit with no maximum is drawn past what was measured. */
const OPEN_LIMIT_PX = 32;

export interface Scale extends Stretch {
  widthPx: number;
}

/** One span, or narrow neighbours merged. */
interface Clump {
  first: Span;
  count: number;
  look: Span["look"];
  endUs: number;
  leftPx: number;
  rightPx: number;
}

type Side = "left" | "right";

interface Label {
  text: string;
  startPx: number;
  endPx: number;
  isInside: boolean;
}

/** Far-off places are brought near, where they are still out of sight, since SVG loses large coordinates. */
function pixelOf(timeUs: number, { startUs, endUs, widthPx }: Scale): number {
  return Math.round(clamp(((timeUs - startUs) / (endUs - startUs)) * widthPx, -10, widthPx + 10) * 10) / 10;
}

function clumpsOf({ spans, kind }: Track, scale: Scale): Clump[] {
  const narrowUs = (MIN_WIDTH_PX * (scale.endUs - scale.startUs)) / scale.widthPx;
  const clumps: Clump[] = [];
  let open: Clump | undefined;
  for (let i = countWhile(spans, ({ endUs }) => endUs < scale.startUs); i < spans.length; i++) {
    const span = spans[i] as Span;
    if (span.startUs > scale.endUs) break;
    const isNarrow = span.endUs - span.startUs < narrowUs;
    if (open && isNarrow && span.startUs - open.endUs < narrowUs * 1.5) {
      open.count++;
      open.endUs = span.endUs;
      if (span.look === "bad") open.look = "bad";
      continue;
    }
    const look = isNarrow && kind === "signal" && span.look !== "bad" ? "mark" : span.look;
    const clump = { first: span, count: 1, look, endUs: span.endUs, leftPx: pixelOf(span.startUs, scale), rightPx: 0 };
    clumps.push(clump);
    open = isNarrow ? clump : undefined;
  }
  for (const clump of clumps) clump.rightPx = Math.max(pixelOf(clump.endUs, scale), clump.leftPx + MIN_WIDTH_PX);
  return clumps;
}

function labelsOf({ first, count, look }: Clump, { noun }: Track): string[] {
  if (count === 1) return first.labels(first.index);
  const sign = look === "bad" || look === "warn" || look === "good" ? `${SIGNS[look]} ` : "";
  return [sign + counted(count, noun), sign + formatCount(count)];
}

/** A line over where an interval may end, with a stop at each limit, or an arrow where there is no maximum. */
function allowedLine({ first, rightPx }: Clump, scale: Scale, nextPx: number): Content {
  const { minMs, maxMs } = first.limit ?? {};
  if ((minMs ?? maxMs) === undefined) return false;
  const fromPx = pixelOf(first.startUs + (minMs ?? 0) * 1000, scale);
  const limitPx =
    maxMs === undefined ? Math.max(fromPx, rightPx) + OPEN_LIMIT_PX : pixelOf(first.startUs + maxMs * 1000, scale);
  const end = maxMs === undefined ? "m-4 -2l4 2l-4 2" : limitPx <= nextPx ? "m0 -2v4" : "";
  const toPx = Math.max(Math.min(limitPx, nextPx), fromPx);
  return html`<path class="allowed" d="M${fromPx} 15.5v4m0 -2H${toPx}${end}"/>`;
}

function shapeOf({ look, leftPx, rightPx, first }: Clump, { kind }: Track, scale: Scale): Html {
  if (look === "low" || look === "unknown") return html`<path class="${look}" d="M${leftPx} 17.5H${rightPx}"/>`;
  if (look === "rising" || look === "falling") {
    // Either end may be out of sight, so the slope comes from the times.
    const heightAt = (px: number): number => {
      const timeUs = scale.startUs + (px / scale.widthPx) * (scale.endUs - scale.startUs);
      const part = clamp((timeUs - first.startUs) / (first.endUs - first.startUs), 0, 1);
      return 17.5 - 15 * (look === "rising" ? part : 1 - part);
    };
    return html`<path class="box high" d="M${leftPx} 17.5V${heightAt(leftPx)}L${rightPx} ${heightAt(rightPx)}V17.5z"/>`;
  }
  const isSolid = rightPx - leftPx < MIN_TARGET_PX && look !== "high";
  return html`<rect class="${isSolid ? "bar" : "box"} ${look}" x="${leftPx}" y="2.5"
width="${(rightPx - leftPx).toFixed(1)}" height="${kind === "intervals" ? 13 : 15}"/>`;
}

/** The longest label that has room: inside its span, or else beside it, in what the neighbours leave free. */
function placeLabel(labels: string[], clump: Clump, sides: Side[], fromPx: number, toPx: number): Label | undefined {
  const leftPx = Math.max(clump.leftPx, 0);
  const rightPx = Math.min(clump.rightPx, toPx);
  for (const text of labels) {
    const widthPx = text.length * CHARACTER_PX + 2 * PADDING_PX;
    if (leftPx + widthPx <= rightPx) return { text, startPx: leftPx, endPx: rightPx, isInside: true };
    const startPx = sides
      .map((side) => (side === "right" ? rightPx : leftPx - widthPx))
      .find((px) => px >= fromPx && px + widthPx <= toPx);
    if (startPx !== undefined) return { text, startPx, endPx: startPx + widthPx, isInside: false };
  }
  return undefined;
}

function drawTrack(track: Track, scale: Scale, marked: number | undefined): Content {
  const clumps = clumpsOf(track, scale);
  let freePx = 0;
  const drawn = clumps.map((clump, i) => {
    const { first, count, look, leftPx, rightPx, endUs } = clump;
    const nextPx = clumps[i + 1]?.leftPx ?? scale.widthPx;
    const labels = labelsOf(clump, track);
    // A label on the left could be taken for the previous span's, so only the last may have one.
    const sides: Side[] = track.kind === "signal" ? [] : i < clumps.length - 1 ? ["right"] : ["right", "left"];
    const label = placeLabel(labels, clump, sides, freePx, Math.min(nextPx, scale.widthPx));
    freePx = Math.max(rightPx, label?.endPx ?? 0) + MIN_TARGET_PX;
    const isNarrow = rightPx - leftPx < MIN_TARGET_PX;
    const isMarked = track.kind === "marks" && count === 1 && first.index === marked;
    const place: Place = { index: first.index, ...((isNarrow || count > 1) && { startUs: first.startUs, endUs }) };
    const targetPx = Math.max(rightPx - leftPx, MIN_TARGET_PX);
    const text =
      label &&
      html`<text class="on-${look} ${!label.isInside && "beside"}" x="${label.startPx + PADDING_PX}"
y="${track.kind === "intervals" ? 13 : 14}">${label.text}</text>`;
    const markup = html`<g class="${isMarked && "marked"}" data-span="${JSON.stringify(place)}">
<title>${track.label}: ${labels[0]}</title>
<rect class="target" x="${(leftPx + rightPx - targetPx) / 2}" width="${targetPx}" height="${ROW_PX}"/>
${shapeOf(clump, track, scale)}${text}${count === 1 && allowedLine(clump, scale, nextPx)}</g>`;
    return { markup, isNarrow };
  });
  // The narrow ones go on top, where they can be seen and hit.
  return drawn.sort((a, b) => Number(a.isNarrow) - Number(b.isNarrow)).map(({ markup }) => markup);
}

function drawAxis(scale: Scale, heightPx: number, times: Times): Content {
  const leastUs = Math.max((MIN_TICK_GAP_PX * (scale.endUs - scale.startUs)) / scale.widthPx, 1);
  const decadeUs = 10 ** Math.floor(Math.log10(leastUs));
  const stepUs = decadeUs * ([1, 2, 5].find((factor) => factor * decadeUs >= leastUs) ?? 10);
  const [unit, exponent] = times === "log" || stepUs >= 1e6 ? ["s", 6] : ["ms", 3];
  const decimals = Math.max(exponent - Math.floor(Math.log10(stepUs) + 1e-9), 0);
  const firstTick = Math.max(Math.ceil(scale.startUs / stepUs), 0);
  return Array.from({ length: Math.floor(scale.endUs / stepUs) - firstTick + 1 }, (_, i) => {
    const timeUs = (firstTick + i) * stepUs;
    const text = `${(timeUs / 10 ** exponent).toFixed(decimals)} ${unit}`;
    const x = pixelOf(timeUs, scale);
    const fits = x + text.length * CHARACTER_PX + 4 <= scale.widthPx;
    return html`<path class="tick" d="M${x} 4V${heightPx}"/>${fits && html`<text class="on-low" x="${x + 4}" y="14">${text}</text>`}`;
  });
}

export function drawTimeline(
  tracks: Track[],
  scale: Scale,
  times: Times,
  mark?: { index: number; timeUs: number },
): Html {
  const heightPx = AXIS_PX + tracks.length * ROW_PX + 2;
  const topOf = (row: number): number => AXIS_PX + row * ROW_PX;
  const names = tracks.map(
    ({ label, kind }, row) => html`<text class="name" x="8" y="${topOf(row) + 14}">${label}</text>
${(row === 0 || (kind === "intervals" && tracks[row - 1]?.kind !== kind)) && html`<path class="tick" d="M0 ${topOf(row) - 0.5}h${GUTTER_PX + scale.widthPx}"/>`}`,
  );
  const rows = tracks.map(
    (track, row) =>
      html`<g data-track="${track.label}" transform="translate(0 ${topOf(row)})">${drawTrack(track, scale, mark?.index)}</g>`,
  );
  const markPx = mark && pixelOf(mark.timeUs, scale);
  return html`<svg width="${GUTTER_PX + scale.widthPx}" height="${heightPx}">${names}
<svg x="${GUTTER_PX}" width="${scale.widthPx}">${times !== "none" && drawAxis(scale, heightPx, times)}
${markPx !== undefined && html`<path class="cursor" d="M${markPx} ${heightPx}V${AXIS_PX}l-4 -6h8l-4 6"/>`}${rows}</svg></svg>`;
}

/** The whole run's transactions, with a frame around the part in view. */
export function drawOverview(aux: Track, whole: Scale, view: Stretch): Html {
  const bursts = clumpsOf(aux, whole).map(({ leftPx, rightPx }) => `M${leftPx} 4H${rightPx}v8H${leftPx}z`);
  const leftPx = pixelOf(view.startUs, whole);
  const widthPx = Math.max(pixelOf(view.endUs, whole) - leftPx, 2);
  return html`<svg width="${GUTTER_PX + whole.widthPx}" height="16"><text class="name on-low" x="8" y="12">Whole run</text>
<svg x="${GUTTER_PX}" width="${whole.widthPx}"><path class="bar low" d="${bursts.join("")}"/>
<rect class="window" x="${leftPx}" y="1" width="${widthPx}" height="14"/></svg></svg>`;
}
