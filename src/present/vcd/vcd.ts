// A run as a value change dump (IEEE 1364), for GTKWave and PulseView.
import { halfBits } from "../../../emulator/manchester.ts";
import { printable } from "../../../emulator/text.ts";
import { findingWords } from "../../../emulator/words/words.ts";
import { packageManifest } from "../../package-files.ts";
import { factsOf } from "../page/outcome.ts";
import { counted, placeWords } from "../page/parts.ts";
import type { Run } from "../page/run.ts";
import { comesBeforeAux, type Signal, signalsOf, UNKNOWN } from "../page/signals.ts";
import { HALF_BIT_US, type Message, messagesOf } from "./aux-waveform.ts";

const TICKS_PER_US = 10;
const FINDING_PULSE_US = 10;
const PIECE_CHARACTERS = 1 << 16;
/** Users' text may have any length, and a reader may hold a comment in a fixed buffer. */
const MAX_COMMENT_CHARACTERS = 400;
const IDLE_AUX = { aux: "z", aux_source_sends: "0", aux_panel_sends: "0" };

/** `value` is 0, 1, x for unknown, or z for a wire that nobody drives. */
type Edge = [tick: number, wire: string, value: string];

const tickOf = (timeUs: number): number => Math.round(timeUs * TICKS_PER_US);

/** A dollar sign starts a keyword, and a reader may look for `$end` anywhere. */
function comment(text: string): string {
  return `$comment ${printable(text.slice(0, MAX_COMMENT_CHARACTERS)).replaceAll("$", "\\x24")} $end`;
}

/** One wire's edges: of those at one moment only the last, and only where the value changes. */
function settled(edges: Edge[]): Edge[] {
  return edges
    .filter(([tick], i) => tick !== edges[i + 1]?.[0])
    .filter(([, , value], i, kept) => value !== kept[i - 1]?.[2]);
}

function findingEdges({ events, start }: Run): Edge[] {
  const timesUs = events.flatMap(({ type, timeUs }) => (type === "finding" ? [timeUs] : []));
  const pulses = timesUs.flatMap((timeUs, i): Edge[] => [
    [tickOf(timeUs), "finding", "1"],
    [tickOf(Math.min(timeUs + FINDING_PULSE_US, timesUs[i + 1] ?? Number.POSITIVE_INFINITY)), "finding", "0"],
  ]);
  return [[tickOf(start.timeUs), "finding", "0"], ...pulses];
}

/** The edges of all but the messages on AUX, wire by wire in the order of the timeline. */
function slowWires(run: Run): Edge[][] {
  const signals = signalsOf(run.events);
  const wiresOf = ({ wires, changes }: Signal): Edge[][] =>
    Object.entries(wires).map(([wire, highStates]) =>
      changes.map(({ timeUs, state }) => {
        return [tickOf(timeUs), wire, state === UNKNOWN ? "x" : highStates.includes(state) ? "1" : "0"];
      }),
    );
  const idleAux = Object.entries(IDLE_AUX).map(([wire, value]): Edge[] => [[tickOf(run.start.timeUs), wire, value]]);
  return [
    ...signals.filter(comesBeforeAux).flatMap(wiresOf),
    ...idleAux,
    ...signals.filter((signal) => !comesBeforeAux(signal)).flatMap(wiresOf),
    findingEdges(run),
  ].map(settled);
}

/** The messages' edges are far too many to hold, so each is written as it is made. `slow` is in order of time. */
function* changeText(
  messages: readonly Message[],
  slow: readonly Edge[],
  ids: Readonly<Record<string, string>>,
  lastTick: number,
): Generator<string> {
  let text = "";
  let now = -1;
  let next = 0;
  const write = (tick: number, wire: string, value: string): void => {
    text += `${tick > now ? `#${tick}\n` : ""}${value}${ids[wire]}\n`;
    now = Math.max(now, tick);
  };
  const catchUp = (tick: number): void => {
    for (let edge = slow[next]; edge && edge[0] <= tick; edge = slow[++next]) write(...edge);
  };
  for (const { from, startUs, bytes } of messages) {
    const levels = `${halfBits(bytes)}z`;
    for (let i = 0; i < levels.length; i++) {
      if (i > 0 && levels[i] === levels[i - 1]) continue;
      const tick = tickOf(startUs) + i * HALF_BIT_US * TICKS_PER_US;
      catchUp(tick);
      write(tick, "aux", levels.charAt(i));
      if (i === 0 || i === levels.length - 1) write(tick, `aux_${from}_sends`, i === 0 ? "1" : "0");
    }
    if (text.length < PIECE_CHARACTERS) continue;
    yield text;
    text = "";
  }
  catchUp(Number.POSITIVE_INFINITY);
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
  const slow = slowWires(run).flat();
  const wires = [...new Set(slow.map(([, wire]) => wire))];
  const ids = Object.fromEntries(wires.map((wire, i) => [wire, String.fromCharCode("A".charCodeAt(0) + i)]));
  slow.sort((a, b) => a[0] - b[0]);
  const header = [
    `$version edp-sink ${packageManifest().version} $end`,
    ...[["File", name], ...factsOf(run)].map(([what, value]) => comment(`${what}: ${value}`)),
    ...[...notes, ...ownNotes].map((note) => comment(`Note: ${note}`)),
    ...run.findings.map(({ finding, place }) =>
      comment(`At ${placeWords(finding.timeUs, run.events[place.index]?.line, run.times)}: ${findingWords(finding)}`),
    ),
    `$timescale ${1000 / TICKS_PER_US} ns $end`,
    "$scope module edp $end",
    ...wires.map((wire) => `$var wire 1 ${ids[wire]} ${wire} $end`),
    "$upscope $end",
    "$enddefinitions $end",
  ];
  function* pieces(): Generator<string> {
    yield `${header.join("\n")}\n`;
    yield* changeText(messages, slow, ids, tickOf(run.events.at(-1)?.timeUs ?? 0));
  }
  return { pieces: pieces(), notes: ownNotes };
}
