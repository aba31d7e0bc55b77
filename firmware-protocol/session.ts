// The host's end of one session: the handshake, then messages. It has no timer and no port.
import { type Frame, FrameKind } from "./frame.ts";
import {
  type BoardMessage,
  BoardMessageReader,
  decodeWelcome,
  encodeHostMessage,
  type HostMessage,
  helloPayload,
  PROTOCOL_VERSION,
} from "./messages.ts";
import { ReliableStream } from "./stream.ts";

const HELLO_EVERY_MS = 100;

export type SessionNews =
  | BoardMessage
  | { type: "welcome"; replacedPanel: boolean }
  | { type: "otherVersion"; version: number }
  /** The board no longer knows this session. */
  | { type: "forgotten" }
  | { type: "nonsense" };

export class Session {
  isOpen = false;
  private helloAtMs = Number.NEGATIVE_INFINITY;
  private readonly stream: ReliableStream;
  private readonly reader = new BoardMessageReader();

  /** `id` has 16 bits, and is not that of the session before. */
  constructor(readonly id: number) {
    this.stream = new ReliableStream(id);
  }

  /** Messages wait until the session is open. */
  send(messages: Iterable<HostMessage>): void {
    this.stream.write(Buffer.concat(Array.from(messages, encodeHostMessage)));
  }

  /** Takes a frame that bears this session's id. */
  receive(frame: Frame, nowMs: number): SessionNews[] {
    if (!this.isOpen) {
      const welcome = frame.kind === FrameKind.welcome && decodeWelcome(frame.payload);
      if (!welcome) return [];
      this.isOpen = welcome.version === PROTOCOL_VERSION;
      return [{ type: this.isOpen ? "welcome" : "otherVersion", ...welcome }];
    }
    if (frame.kind === FrameKind.noSession) return [{ type: "forgotten" }];
    if (frame.kind !== FrameKind.data) return [];
    return this.stream
      .receive(frame, nowMs)
      .flatMap((payload) => this.reader.read(payload))
      .map((message) => message ?? { type: "nonsense" });
  }

  transmit(nowMs: number): Frame[] {
    if (this.isOpen) return this.stream.transmit(nowMs);
    if (nowMs < this.helloAtMs) return [];
    this.helloAtMs = nowMs + HELLO_EVERY_MS;
    return [{ kind: FrameKind.hello, session: this.id, sequence: 0, ack: 0, payload: helloPayload() }];
  }
}
