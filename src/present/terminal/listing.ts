// A recording's events one by one, as text or as JSON.
import type { DescribedRegister } from "../../../emulator/dpcd/describe.ts";
import type { AuxEvent } from "../../../emulator/events.ts";
import { hexNumber, toHex } from "../../../emulator/hex.ts";
import { printable, printableJson } from "../../../emulator/text.ts";
import { eventWords, transactionWords } from "../../../emulator/words/words.ts";
import type { LoggedEvent } from "../../evidence/logs/log-events.ts";
import type { Recording } from "../../evidence/reading/load-events.ts";

/** One event's part of the output, or nothing. */
export type Lister = (event: LoggedEvent) => string;

const MAX_REMEMBERED_EXCHANGES = 4096;
const NAME_COLUMNS = 30;

/** A long recording is the same few exchanges again and again, so each is put into words once. */
function remembered(describe: (event: AuxEvent) => string): (event: AuxEvent) => string {
  const known = new Map<string, string>();
  return (event) => {
    if (event.late || event.fault !== undefined) return describe(event);
    const key = `${toHex(event.request)} ${event.reply && toHex(event.reply)}`;
    let text = known.get(key);
    if (text === undefined) {
      text = describe(event);
      if (known.size === MAX_REMEMBERED_EXCHANGES) known.clear();
      known.set(key, text);
    }
    return text;
  };
}

const isZero = ({ bytes }: DescribedRegister): boolean => !/[1-9a-f]/.test(bytes);
const isUnnamed = ({ name }: DescribedRegister): boolean => name.startsWith("0x");

function registerLines(registers: DescribedRegister[], indent: string): string {
  const line = (register: DescribedRegister): string => {
    const { address, name, bytes, meaning } = register;
    const cells = [
      hexNumber(address, 5),
      (isUnnamed(register) ? "(no name)" : name).padEnd(NAME_COLUMNS),
      bytes,
      meaning,
    ];
    return `${indent}${cells.join("  ").trimEnd()}\n`;
  };
  return registers.map(line).join("");
}

/** A dump of the whole address space is nearly all zeros without a name. */
function dumpedRegisters(event: AuxEvent): DescribedRegister[] {
  return transactionWords(event).registers.filter((register) => !isUnnamed(register) || !isZero(register));
}

/** The time as the recording gives it: dmesg's seconds, or a trace's milliseconds. */
export function formatTime(kind: Recording["kind"], timeUs: number): string {
  return kind === "trace" ? `${(timeUs / 1000).toFixed(3)} ms` : `[${(timeUs / 1e6).toFixed(6)}]`;
}

/** A trace's findings are left out, as they are worked out again and listed after the events. */
const isListed = ({ type }: LoggedEvent): boolean => type !== "start" && type !== "end" && type !== "finding";

export function textLister({ kind, hasTimes }: Recording): Lister {
  if (kind === "dump") return (event) => (event.type === "aux" ? registerLines(dumpedRegisters(event), "  ") : "");
  const heading = remembered((event) => printable(eventWords(event)));
  const exchange = remembered((event) => {
    const told = transactionWords(event).registers.filter((register) => register.meaning || !isZero(register));
    return `${printable(eventWords(event))}\n${registerLines(told, "      ")}`;
  });
  return (event) => {
    if (!isListed(event)) return "";
    if (kind === "trace") {
      const words = event.type === "aux" ? exchange(event) : `${printable(eventWords(event))}\n`;
      return `  ${formatTime(kind, event.timeUs)}  ${words}`;
    }
    if (event.type !== "aux") return event.type === "gap" ? `  ${event.reason}\n` : "";
    const { logged } = event;
    if (!logged) return `  from the summary lines: ${exchange(event)}`;
    const time = hasTimes ? ` ${formatTime(kind, logged.timeUs ?? 0)}` : "";
    const words = logged.kind === "probe" ? `${heading(event)} (Linux's throw-away read)\n` : exchange(event);
    return `  line ${logged.line}${time}: ${words}`;
  };
}

/** Each event is one object on one line, without a comma. */
export function jsonLister({ kind, hasTimes }: Recording): Lister {
  const exchange = remembered((event) => {
    const words = transactionWords(event);
    return printableJson({ ...words, registers: kind === "dump" ? dumpedRegisters(event) : words.registers }).slice(1);
  });
  return (event) => {
    if (!isListed(event) || (kind === "dump" && event.type === "aux" && dumpedRegisters(event).length === 0)) return "";
    const { type, logged } = event;
    const timeUs = kind === "trace" ? event.timeUs : hasTimes ? logged?.timeUs : undefined;
    const head = `{"type":"${type}",${timeUs === undefined ? "" : `"timeUs":${timeUs},`}${logged ? `"line":${logged.line},` : ""}`;
    return head + (event.type === "aux" ? exchange(event) : `"text":${printableJson(eventWords(event))}}`);
  };
}
