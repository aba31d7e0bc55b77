// Transactions as the Manchester waveform that carries them, at 1 Mb/s.
import { wireTimeUs } from "../../emulator/aux-channel.ts";
import type { AuxEvent, SinkEvent } from "../../emulator/events.ts";

export const HALF_BIT_US = 0.5;
/** Precharge and sync, at their longest. */
const PREAMBLE = "01".repeat(16 + 16);
/** It ends the sync, and the message: 2 µs high, then 2 µs low. */
const MARK = "11110000";
const BYTE_HALVES = Array.from({ length: 256 }, (_, byte) =>
  Array.from(byte.toString(2).padStart(8, "0"), (bit) => (bit === "1" ? "10" : "01")).join(""),
);
/** Where the stream leaves no room for the wire, this much silence comes before a message. */
const TURNAROUND_US = 20;

/** A request or a reply on the wire. */
export interface Message {
  from: "source" | "panel";
  startUs: number;
  bytes: Uint8Array;
  /** It starts later than the stream says, since the wire was still busy. */
  isDelayed: boolean;
}

/** The level of each half bit, as "0" or "1". */
export function halfBits(bytes: Uint8Array): string {
  return `${PREAMBLE}${MARK}${Array.from(bytes, (byte) => BYTE_HALVES[byte]).join("")}${MARK}`;
}

/** On the real clock and in a log a transaction takes no time, so messages that would overlap follow one another. */
export function messagesOf(events: readonly SinkEvent[]): Message[] {
  const messages: Message[] = [];
  let freeUs = Number.NEGATIVE_INFINITY;
  const send = (from: Message["from"], wantedUs: number, bytes: Uint8Array): void => {
    const isDelayed = wantedUs < freeUs;
    const startUs = isDelayed ? freeUs + TURNAROUND_US : wantedUs;
    messages.push({ from, startUs, bytes, isDelayed });
    freeUs = startUs + wireTimeUs(bytes.length);
  };
  for (const { timeUs, startUs, endUs, request, reply } of events.filter(
    (event): event is AuxEvent => event.type === "aux",
  )) {
    // A board measures where a request ends, but not how long its preamble was.
    send("source", startUs < timeUs ? Math.max(timeUs - wireTimeUs(request.length), 0) : startUs, request);
    if (reply) send("panel", endUs - wireTimeUs(reply.length), reply);
  }
  return messages;
}
