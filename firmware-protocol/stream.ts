// One session's two byte streams: in order, whole and once only. Its twin in C is core/stream.c.
import { type Frame, FrameKind, PAYLOAD_BYTES } from "./frame.ts";

const WINDOW_FRAMES = 64;
const FIRST_RESEND_MS = 100;
const LAST_RESEND_MS = 1600;
const KEEP_ALIVE_MS = 100;

const distance = (from: number, to: number): number => (to - from) & 0xff;

/** The host's end. It has no timer and no port: the caller gives it the time and carries its frames. */
export class ReliableStream {
  /** Payloads not yet acknowledged, oldest first. */
  private readonly outgoing: Uint8Array[] = [];
  private oldest = 0;
  /** How many of them have been sent at all, and how many since the last timeout. */
  private sent = 0;
  private cursor = 0;
  private resendAtMs = 0;
  private resendAfterMs = FIRST_RESEND_MS;
  private keepAliveAtMs = 0;
  private readonly early = new Map<number, Uint8Array>();
  private expected = 0;

  constructor(readonly session: number) {}

  write(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += PAYLOAD_BYTES) this.outgoing.push(bytes.subarray(at, at + PAYLOAD_BYTES));
  }

  /** Takes a data frame of this session, and returns the payloads that are now in order. */
  receive(frame: Frame, nowMs: number): Uint8Array[] {
    const acknowledged = distance(this.oldest, frame.ack);
    if (acknowledged > 0 && acknowledged <= this.sent) {
      this.outgoing.splice(0, acknowledged);
      this.oldest = frame.ack;
      this.sent -= acknowledged;
      this.cursor = Math.max(0, this.cursor - acknowledged);
      this.resendAfterMs = FIRST_RESEND_MS;
      this.resendAtMs = nowMs + FIRST_RESEND_MS;
    }
    if (frame.payload.length === 0) return [];
    this.keepAliveAtMs = nowMs;
    if (distance(this.expected, frame.sequence) < WINDOW_FRAMES) this.early.set(frame.sequence, frame.payload);
    const payloads: Uint8Array[] = [];
    for (let next = this.early.get(this.expected); next; next = this.early.get(this.expected)) {
      payloads.push(next);
      this.early.delete(this.expected);
      this.expected = (this.expected + 1) & 0xff;
    }
    return payloads;
  }

  /** The frames that are due: new data, data that timed out, or a bare acknowledgement. */
  transmit(nowMs: number): Frame[] {
    if (this.sent === 0) {
      this.resendAtMs = nowMs + this.resendAfterMs;
    } else if (nowMs >= this.resendAtMs) {
      this.cursor = 0;
      // Backing off keeps copies from piling up in front of a slow board.
      this.resendAfterMs = Math.min(2 * this.resendAfterMs, LAST_RESEND_MS);
      this.resendAtMs = nowMs + this.resendAfterMs;
    }
    const payloads = this.outgoing.slice(this.cursor, WINDOW_FRAMES);
    const frames = payloads.map((payload) => this.frame(this.oldest + this.cursor++, payload));
    this.sent = Math.max(this.sent, this.cursor);
    if (frames.length === 0 && nowMs >= this.keepAliveAtMs) frames.push(this.frame(0, new Uint8Array(0)));
    if (frames.length > 0) this.keepAliveAtMs = nowMs + KEEP_ALIVE_MS;
    return frames;
  }

  private frame(sequence: number, payload: Uint8Array): Frame {
    return { kind: FrameKind.data, session: this.session, sequence: sequence & 0xff, ack: this.expected, payload };
  }
}
