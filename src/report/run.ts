import type { Finding, SinkEvent, StartEvent } from "../../emulator/events.ts";
import { parseHex } from "../../emulator/hex.ts";
import { ALL_RULES } from "../../emulator/rules/all-rules.ts";
import { Judge } from "../../emulator/rules/judge.ts";
import type { Interval, Rule } from "../../emulator/rules/rule.ts";
import type { LinedEvent } from "./packed-events.ts";
import { countWhile, type Place, type Times } from "./parts.ts";

/** One stream, judged: all that a report draws. */
export interface Run {
  start: StartEvent;
  /** With each finding in its place. */
  events: LinedEvent[];
  times: Times;
  edid: Uint8Array | undefined;
  /** Errors first. */
  findings: { finding: Finding; place: Place }[];
  intervals: Interval[];
  unchecked: Rule[];
}

export interface RunOptions {
  /** Default: trace. */
  times?: Times;
  /** For a stream that names no panel. */
  edid?: Uint8Array;
  waive?: readonly string[];
  /** Shown in place of what the rules find now. */
  findings?: readonly Finding[];
}

const PANEL_EVENTS = new Set(["power", "hpd", "link", "picture", "light", "self-refresh", "fault", "finding"]);

const keyOf = ({ rule, timeUs, seen }: Finding): string => `${rule} ${timeUs} ${seen}`;

/** What the source did to cause the finding at `index`. A missed deadline has no such event, and stands for itself. */
function causeOf(events: readonly SinkEvent[], index: number): number {
  for (let i = index; i > 0 && events[i]?.timeUs === events[index]?.timeUs; i--) {
    if (!PANEL_EVENTS.has(events[i]?.type ?? "")) return events[i]?.type === "end" ? index : i;
  }
  return index;
}

/** The step of the power sequence that a finding is about. */
function brokenInterval({ allowed, timeUs }: Finding, intervals: readonly Interval[]): Interval | undefined {
  return intervals.findLast(
    ({ limit, startUs, isWithinLimit }) =>
      !isWithinLimit && startUs <= timeUs && allowed.startsWith(`${limit.name} allows`),
  );
}

/** `stream` begins with its start event. */
export function judgeRun(stream: readonly LinedEvent[], options: RunOptions = {}): Run {
  const events: LinedEvent[] = stream.filter(({ type }) => type !== "finding");
  const intervals: Interval[] = [];
  /** How many events come before each finding. Times alone would not tell, as a log may give many lines one time. */
  const positions = new Map<string, number>();
  let observed = 0;
  const judge = new Judge({
    waive: options.waive,
    onInterval: (interval) => intervals.push(interval),
    onFinding: (finding) => {
      const isDeadline = finding.timeUs < (events[observed]?.timeUs ?? 0);
      positions.set(keyOf(finding), isDeadline ? observed : observed + 1);
    },
  });
  for (; observed < events.length; observed++) judge.observe(events[observed] as SinkEvent);

  // A trace may hold findings that no rule of this version makes.
  const recorded = stream
    .flatMap((event) => (event.type === "finding" ? [{ ...event.finding, timeUs: event.timeUs }] : []))
    .filter(({ rule }) => !ALL_RULES.some(({ id }) => id === rule));
  const positioned = (options.findings ?? [...judge.findings(), ...recorded])
    .map((finding) => ({
      finding,
      position: positions.get(keyOf(finding)) ?? countWhile(events, ({ timeUs }) => timeUs <= finding.timeUs),
    }))
    .sort((a, b) => a.position - b.position || a.finding.timeUs - b.finding.timeUs);

  const findings = positioned.map(({ finding, position }, earlier) => {
    const { timeUs } = finding;
    events.splice(position + earlier, 0, { type: "finding", timeUs, finding });
    const broken = brokenInterval(finding, intervals);
    const place: Place = { index: causeOf(events, position + earlier), startUs: broken?.startUs, endUs: broken?.endUs };
    return { finding, place };
  });
  findings.sort((a, b) => a.finding.severity.localeCompare(b.finding.severity));
  const first = events[0] as StartEvent;
  const start = { ...first, waived: [...new Set([...(first.waived ?? []), ...(options.waive ?? [])])] };
  const { times = "trace", edid = parseHex(start.panel?.edid ?? "") } = options;
  return { start, events, times, edid, findings, intervals, unchecked: judge.unchecked() };
}
