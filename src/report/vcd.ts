// A run as a value change dump (IEEE 1364), for GTKWave and PulseView.
import { printable } from "../../emulator/text.ts";
import { findingWords } from "../explain/words.ts";
import { packageVersion } from "../package-files.ts";
import { HALF_BIT_US, halfBits, type Message, messagesOf } from "./aux-waveform.ts";
import { factsOf } from "./outcome.ts";
import { counted, placeWords } from "./parts.ts";
import type { Run } from "./run.ts";
import { signalsOf, UNKNOWN } from "./signals.ts";

const TICKS_PER_US = 10;
const FINDING_PULSE_US = 10;
const PIECE_CHARACTERS = 1 << 16;
/** GTKWave's reader takes a comment only up to a length. */
const MAX_COMMENT_CHARACTERS = 400;
const AUX_WIRES = ["aux", "aux_source_sends", "aux_panel_sends"];

/** `value` is 0, 1, x for unknown, or z for a wire that nobody drives. */
type Edge = [tick: number, wire: string, value: string];

const tickOf = (timeUs: number): number => Math.round(timeUs * TICKS_PER_US);

/** A dollar sign starts a keyword, and a reader may look for `$end` anywhere. */
function comment(text: string): string {
  return `$comment ${printable(text.slice(0, MAX_COMMENT_CHARACTERS)).replaceAll("$", "\\x24")} $end`;
}

/** The edges of all but AUX, in order of time. */
function slowEdges({ events, start }: Run): Edge[] {
  const edges = signalsOf(events).flatMap(({ wires, changes }) =>
    Object.entries(wires).flatMap(([wire, highStates]) =>
      changes.map(({ timeUs, state }): Edge => {
        return [tickOf(timeUs), wire, state === UNKNOWN ? "x" : highStates.includes(state) ? "1" : "0"];
      }),
    ),
  );
  edges.push([tickOf(start.timeUs), "finding", "0"]);
  const timesUs = events.flatMap(({ type, timeUs }) => (type === "finding" ? [timeUs] : []));
  for (const [i, timeUs] of timesUs.entries()) {
    const endUs = Math.min(timeUs + FINDING_PULSE_US, timesUs[i + 1] ?? Number.POSITIVE_INFINITY);
    edges.push([tickOf(timeUs), "finding", "1"], [tickOf(endUs), "finding", "0"]);
  }
  return edges.sort((a, b) => a[0] - b[0]);
}

function* auxEdges(messages: readonly Message[], firstTick: number): Generator<Edge> {
  for (const wire of AUX_WIRES) yield [firstTick, wire, wire === "aux" ? "z" : "0"];
  for (const { from, startUs, bytes } of messages) {
    const levels = halfBits(bytes);
    const tickAt = (half: number): number => tickOf(startUs) + half * HALF_BIT_US * TICKS_PER_US;
    yield [tickAt(0), `aux_${from}_sends`, "1"];
    for (let i = 0; i < levels.length; i++) if (levels[i] !== levels[i - 1]) yield [tickAt(i), "aux", levels.charAt(i)];
    yield [tickAt(levels.length), "aux", "z"];
    yield [tickAt(levels.length), `aux_${from}_sends`, "0"];
  }
}

function* merged(many: Iterable<Edge>, few: readonly Edge[]): Generator<Edge> {
  let next = 0;
  for (const edge of many) {
    for (let other = few[next]; other && other[0] <= edge[0]; other = few[++next]) yield other;
    yield edge;
  }
  yield* few.slice(next);
}

/** Each moment's last values, where they differ from those before. */
function* changeText(edges: Iterable<Edge>, ids: ReadonlyMap<string, string>, lastTick: number): Generator<string> {
  const written = new Map<string, string>();
  const pending = new Map<string, string>();
  let text = "";
  let now = 0;
  const flush = (): void => {
    let lines = "";
    for (const [wire, value] of pending) {
      if (written.get(wire) !== value) lines += `${value}${ids.get(wire)}\n`;
      written.set(wire, value);
    }
    pending.clear();
    if (lines !== "") text += `#${now}\n${lines}`;
  };
  for (const [tick, wire, value] of edges) {
    if (tick > now) flush();
    now = Math.max(now, tick);
    pending.set(wire, value);
    if (text.length < PIECE_CHARACTERS) continue;
    yield text;
    text = "";
  }
  flush();
  // A reader that makes samples keeps the last values only if time goes on after them.
  yield `${text}#${Math.max(now, lastTick) + TICKS_PER_US}\n`;
}

function waveformNotes({ start, times }: Run, messages: readonly Message[]): string[] {
  const delayed = messages.filter(({ from, isDelayed }) => from === "source" && isDelayed).length;
  return [
    start.clock === "log" && "AUX is drawn from the transfers that the log shows, which leaves out retries and I2C",
    times === "none" && "the log has no usable times, so those in the waveform are made up",
    delayed > 0 && `${counted(delayed, "request")} had to be drawn late, as the wire was still busy`,
  ].filter((note) => note !== false);
}

/** The file's text in pieces, and what the user should know of it. `name` says what the run was read from. */
export function waveformFile(
  run: Run,
  name: string,
  notes: readonly string[],
): { pieces: Iterable<string>; notes: string[] } {
  const messages = messagesOf(run.events);
  const ownNotes = waveformNotes(run, messages);
  const slow = slowEdges(run);
  const wires = [...new Set(slow.map(([, wire]) => wire))];
  wires.splice(wires.filter((wire) => wire === "vdd" || wire === "hpd").length, 0, ...AUX_WIRES);
  const ids = new Map(wires.map((wire, i) => [wire, String.fromCharCode("A".charCodeAt(0) + i)]));
  const header = [
    `$version edp-sink ${packageVersion()} $end`,
    ...[["File", name], ...factsOf(run)].map(([what, value]) => comment(`${what}: ${value}`)),
    ...[...notes, ...ownNotes].map((note) => comment(`Note: ${note}`)),
    ...run.findings.map(({ finding, place }) =>
      comment(`At ${placeWords(finding.timeUs, run.events[place.index]?.line, run.times)}: ${findingWords(finding)}`),
    ),
    `$timescale ${1000 / TICKS_PER_US} ns $end`,
    "$scope module edp $end",
    ...wires.map((wire) => `$var wire 1 ${ids.get(wire)} ${wire} $end`),
    "$upscope $end",
    "$enddefinitions $end",
  ];
  function* pieces(): Generator<string> {
    yield `${header.join("\n")}\n`;
    const edges = merged(auxEdges(messages, tickOf(run.start.timeUs)), slow);
    yield* changeText(edges, ids, tickOf(run.events.at(-1)?.timeUs ?? 0));
  }
  return { pieces: pieces(), notes: ownNotes };
}
