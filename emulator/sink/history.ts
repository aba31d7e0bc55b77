import type { AuxEvent, SinkEvent } from "../events.ts";

export const HISTORY_EVENTS = 8192;
const CHUNK_EVENTS = 128;
const CHUNKS = HISTORY_EVENTS / CHUNK_EVENTS;
/** Each side of a well-formed transaction fits, after a byte for its length. */
const SIDE_BYTES = 24;
const TIMES = 3;
const SILENCE = 0xff;

/**
 * Transactions are packed, since keeping each one's objects costs more than answering it, and since a source may go on
 * to change its buffers. Any other event is kept whole.
 */
class Chunk {
  readonly bytes = new Uint8Array(CHUNK_EVENTS * 2 * SIDE_BYTES);
  readonly times = new Float64Array(CHUNK_EVENTS * TIMES);
  readonly whole: (SinkEvent | undefined)[] = new Array(CHUNK_EVENTS).fill(undefined);

  put(slot: number, event: SinkEvent): void {
    if (event.type !== "aux" || !isPlain(event)) {
      this.whole[slot] = event.type === "aux" || event.type === "ddc" ? copyOf(event) : event;
      return;
    }
    const { bytes, times } = this;
    const { request, reply } = event;
    this.whole[slot] = undefined;
    times[slot * TIMES] = event.timeUs;
    times[slot * TIMES + 1] = event.startUs;
    times[slot * TIMES + 2] = event.endUs;
    let at = slot * 2 * SIDE_BYTES;
    bytes[at] = request.length;
    for (let i = 0; i < request.length; i++) bytes[at + 1 + i] = request[i] as number;
    at += SIDE_BYTES;
    bytes[at] = reply ? reply.length : SILENCE;
    if (reply) for (let i = 0; i < reply.length; i++) bytes[at + 1 + i] = reply[i] as number;
  }

  get(slot: number): SinkEvent {
    const whole = this.whole[slot];
    if (whole) return copyOf(whole);
    const [timeUs = 0, startUs = 0, endUs = 0] = this.times.subarray(slot * TIMES);
    const side = (at: number): Uint8Array => this.bytes.slice(at + 1, at + 1 + (this.bytes[at] ?? 0));
    const at = slot * 2 * SIDE_BYTES;
    const reply = this.bytes[at + SIDE_BYTES] === SILENCE ? null : side(at + SIDE_BYTES);
    return { type: "aux", timeUs, startUs, endUs, request: side(at), reply };
  }
}

function isPlain({ request, reply, late, fault }: AuxEvent): boolean {
  return late === undefined && fault === undefined && request.length < SIDE_BYTES && (reply?.length ?? 0) < SIDE_BYTES;
}

/** Shares nothing with the panel or the source. */
function copyOf<Value>(value: Value): Value {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Uint8Array) return new Uint8Array(value) as Value;
  if (Array.isArray(value)) return value.map(copyOf) as Value;
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, copyOf(field)])) as Value;
}

/** A run's first event and its latest ones, in bounded memory. */
export class History {
  private start: SinkEvent | undefined = undefined;
  private readonly chunks: Chunk[] = [];
  private chunk: Chunk | undefined = undefined;
  private slot = CHUNK_EVENTS;
  private chunksBegun = 0;

  record(event: SinkEvent): void {
    if (this.start === undefined) {
      this.start = event;
      return;
    }
    if (this.slot === CHUNK_EVENTS) {
      const index = this.chunksBegun++ % CHUNKS;
      this.chunks[index] ??= new Chunk();
      this.chunk = this.chunks[index];
      this.slot = 0;
    }
    this.chunk?.put(this.slot++, event);
  }

  events(): SinkEvent[] {
    const count = (this.chunksBegun - 1) * CHUNK_EVENTS + this.slot;
    const dropped = Math.max(0, count - HISTORY_EVENTS);
    const kept = Array.from({ length: count - dropped }, (_, i) => {
      const index = (dropped + i) % HISTORY_EVENTS;
      return (this.chunks[Math.floor(index / CHUNK_EVENTS)] as Chunk).get(index % CHUNK_EVENTS);
    });
    const reason = `the history keeps the latest ${HISTORY_EVENTS}`;
    const gap: SinkEvent[] = dropped > 0 ? [{ type: "gap", timeUs: kept[0]?.timeUs ?? 0, dropped, reason }] : [];
    return [copyOf(this.start as SinkEvent), ...gap, ...kept];
  }
}
