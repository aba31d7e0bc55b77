import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../emulator/errors.ts";
import { toHex } from "../../emulator/hex.ts";
import { DEFAULT_PANEL } from "../../emulator/profile/catalog/catalog.ts";
import { encodeFrame, FrameKind, FrameReader } from "../../firmware-protocol/frame.ts";
import {
  BoardMessageReader,
  decodeWelcome,
  encodeHostMessage,
  helloPayload,
} from "../../firmware-protocol/messages.ts";
import { ReliableStream } from "../../firmware-protocol/stream.ts";
import { traceLine } from "../../src/files/trace/format.ts";
import { eventSchema } from "../../src/files/trace/schema.ts";
import { Chance } from "../connect/bridge/chance.ts";
import { watchedHost } from "../connect/bridge/rig.ts";
import { FUZZ_SCALE } from "../support/fuzz.ts";
import { fromHex, vectors, withBytes } from "./vectors.ts";

const frameOf = ({ name: _, bytes: __, ...fields }) => withBytes(fields);

describe("the TypeScript side of the test vectors", () => {
  test("frames", () => {
    for (const vector of vectors.frames) {
      expect(toHex(encodeFrame(frameOf(vector)))).toBe(vector.bytes);
      expect(new FrameReader().read(fromHex(vector.bytes))).toEqual([frameOf(vector)]);
    }
    for (const { bytes, frames } of vectors.damaged) {
      expect(new FrameReader().read(fromHex(bytes))).toEqual(frames.map((i) => frameOf(vectors.frames[i])));
    }
  });

  test("a session", () => {
    expect(toHex(helloPayload())).toBe(vectors.frames[0].payload);
    expect(decodeWelcome(fromHex(vectors.frames[1].payload))).toEqual({ version: 1, replacedPanel: false });
    for (const { host = [], board } of vectors.session) {
      for (const { message, bytes } of host) expect(toHex(encodeHostMessage(withBytes(message)))).toBe(bytes);
      for (const { message, bytes } of board) {
        expect(new BoardMessageReader().read(fromHex(bytes))).toEqual([withBytes(message)]);
      }
    }
  });
});

describe("fuzzing", () => {
  const noise = fc.array(fc.oneof(fc.constant(0xed), fc.nat(255)), { maxLength: 70 });
  const frame = fc.record({
    kind: fc.nat(7),
    session: fc.nat(0xffff),
    sequence: fc.nat(255),
    ack: fc.nat(255),
    payload: fc.uint8Array({ maxLength: 22 }),
  });

  test("every whole frame is found among noise and pieces of frames, however the bytes arrive", () => {
    const piece = fc.tuple(noise, frame, fc.nat(27), frame);
    fc.assert(
      fc.property(fc.array(piece), fc.integer({ min: 1, max: 100 }), (pieces, chunk) => {
        const all = pieces.flatMap(([junk, cut, at, whole]) => [
          ...junk,
          ...encodeFrame(cut).subarray(0, at),
          ...encodeFrame(whole),
        ]);
        const reader = new FrameReader();
        const found = [];
        for (let at = 0; at < all.length; at += chunk)
          found.push(...reader.read(Uint8Array.from(all.slice(at, at + chunk))));
        expect(found).toEqual(pieces.map((parts) => parts[3]));
        expect(reader.discardedBytes).toBe(all.length - 32 * pieces.length);
      }),
      { seed: 1, numRuns: 300 * FUZZ_SCALE },
    );
  });

  const goodMessages = vectors.session.flatMap(({ board }) => board.map(({ bytes }) => fromHex(bytes)));
  /** MessagePack's own marks for long strings, arrays, maps and extensions. */
  const MARKS = [
    0xc1, 0xc6, 0xc7, 0xc9, 0xcb, 0xcf, 0xd3, 0xd4, 0xd5, 0xd6, 0xdb, 0xdd, 0xdf, 0x72, 0x69, 0x70, 0xff, 0x7f, 0,
  ];

  function spoiled(chance) {
    const body = Array.from(chance.pick(goodMessages).subarray(1));
    for (let edits = 1 + chance.below(3); edits > 0; edits--) {
      const bytes = chance.list(chance.below(4), () => (chance.below(2) ? chance.pick(MARKS) : chance.below(256)));
      body.splice(chance.below(body.length + 1), chance.below(2) ? bytes.length : chance.below(3), ...bytes);
    }
    return Uint8Array.of(body.length, ...body);
  }

  test("a spoiled message is refused or well-formed, and never harms the next", () => {
    const chance = new Chance(2);
    const reader = new BoardMessageReader();
    const [{ bytes, message }] = vectors.session[3].board;
    let refused = 0;
    for (let run = 0; run < 10_000 * FUZZ_SCALE; run++) {
      const [first, second] = reader.read(Buffer.concat([spoiled(chance), fromHex(bytes)]));
      const { type: _, ...fields } = first ?? {};
      if (!first) refused++;
      expect(Object.values(fields).every((value) => value instanceof Uint8Array || Number.isSafeInteger(value))).toBe(
        true,
      );
      expect(second).toEqual(withBytes(message));
    }
    expect(refused).toBeGreaterThan(5000);
  });

  test("whatever a board says, the host gives a sound trace or an error in words", () => {
    let errors = 0;
    let gaps = 0;
    for (let seed = 0; seed < 300 * FUZZ_SCALE; seed++) {
      const chance = new Chance(seed);
      const { host, events } = watchedHost({ profile: DEFAULT_PANEL });
      let stream: ReliableStream | undefined;
      const answer = (frames) => host.receive(Buffer.concat(frames.map(encodeFrame)), 0);
      try {
        for (let turn = 0; turn < 20; turn++) {
          for (const sent of new FrameReader().read(host.transmit(turn))) {
            if (sent.kind !== FrameKind.hello) continue;
            answer([{ ...sent, kind: FrameKind.welcome, payload: fromHex("920100") }]);
            stream = new ReliableStream(sent.session);
            stream.write(goodMessages[0]);
          }
          stream.write(chance.below(8) ? chance.pick(goodMessages.slice(1, -1)) : spoiled(chance));
          answer(stream.transmit(0));
        }
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        errors++;
      }
      host.end();
      const times = events.map((event) => eventSchema.parse(JSON.parse(traceLine(event))).timeUs);
      expect(times).toEqual(times.toSorted((a, b) => a - b));
      gaps += events.filter(({ type, reason }) => type === "gap" && reason.includes("model")).length;
    }
    expect(Math.min(errors, gaps)).toBeGreaterThan(50);
  });
});
