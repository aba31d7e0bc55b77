import fc from "fast-check";
import { expect, test } from "vitest";
import { REGISTER_LIST } from "../../../emulator/dpcd/registers.ts";
import { BUILT_IN_PANELS } from "../../../emulator/profile/catalog/catalog.ts";
import { QUIRKS } from "../../../emulator/scenario/quirks.ts";
import { PanelSink } from "../../../emulator/sink/panel-sink.ts";
import { traceLine } from "../../../src/files/trace/format.ts";
import { GENERIC_60HZ, HAN_60HZ } from "../../support/bench.ts";

const RUNS = { seed: 2, numRuns: 300 };

const native = (command, address, length, data = []) =>
  Uint8Array.of(command | (address >> 16), address >> 8, address, length - 1, ...data);
const write = (address, data) => native(0x80, address, data.length, data);
const read = (sink, address, count) => [...sink.aux(native(0x90, address, count)).subarray(1)];

const address = fc.oneof(fc.constantFrom(...REGISTER_LIST.map((register) => register.address)), fc.nat(0xfffff));
const levelByte = fc.constantFrom(0x00, 0x01, 0x02, 0x03, 0x08, 0x09, 0x0a, 0x10, 0x11, 0x18);
const trainingRequest = fc.oneof(
  fc
    .tuple(fc.constantFrom(0x06, 0x0a, 0x14, 0x1e), fc.constantFrom(0x81, 0x82, 0x84))
    .map((data) => write(0x100, data)),
  {
    weight: 3,
    arbitrary: fc.constantFrom(0x21, 0x21, 0x22, 0x22, 0x23, 0x07, 0).map((pattern) => write(0x102, [pattern])),
  },
  fc.array(levelByte, { minLength: 1, maxLength: 4 }).map((data) => write(0x103, data)),
);
const request = fc.oneof(
  trainingRequest,
  fc.uint8Array({ maxLength: 24 }),
  fc.tuple(address, fc.integer({ min: 1, max: 16 })).map(([at, length]) => native(0x90, at, length)),
  fc.tuple(address, fc.uint8Array({ minLength: 1, maxLength: 16 })).map(([at, data]) => write(at, data)),
  fc
    .tuple(fc.nat(7), fc.constantFrom(0x50, 0x30, 0x37), fc.array(fc.nat(15), { maxLength: 2 }))
    .map(([command, device, rest]) => Uint8Array.of(command << 4, 0, device, ...rest)),
);
const call = (method, argument) => argument.map((value) => [method, value]);
const step = fc.oneof(
  { weight: 12, arbitrary: call("aux", request) },
  call("wait", fc.constantFrom(100, 400, 20_000, 250_000)),
  call("vdd", fc.constantFrom(true, true, false)),
  call("video", fc.constantFrom(HAN_60HZ, GENERIC_60HZ, null)),
  call("link", fc.record({ pattern: fc.nat(4), lanes: fc.nat(4), swing: fc.nat(3) }, { requiredKeys: [] })),
  call("psr", fc.constantFrom("enter", "update", "exit")),
  call("backlight", fc.boolean()),
);
const many = (entry) => fc.array(entry, { minLength: 20, maxLength: 120, size: "max" });
const panel = fc.constantFrom(...BUILT_IN_PANELS);
const NOISY = { version: 1, name: "noisy", seed: 5, faults: [{ when: { probability: 0.3 }, do: { reply: "defer" } }] };

test("no sequence throws or sets time back, and the same inputs give the same trace", () => {
  const scenario = fc.constantFrom(undefined, NOISY, ...QUIRKS.map((quirk) => quirk.scenario));
  const traceOf = (profile, scenario, steps) => {
    const events = [];
    const sink = new PanelSink(profile, { scenario, powered: true, onEvent: (event) => events.push(event) });
    for (const [method, value] of steps) sink[method](value);
    sink.close();
    expect(events.filter(({ timeUs }, i) => timeUs < events[i - 1]?.timeUs)).toEqual([]);
    return events.map(traceLine).join("\n");
  };
  fc.assert(
    fc.property(panel, scenario, many(step), (...inputs) => {
      const first = traceOf(...inputs);
      return traceOf(...inputs) === first;
    }),
    RUNS,
  );
});

test("no request changes a read-only register", () => {
  const readOnly = REGISTER_LIST.filter(({ access }) => access === "read-only");
  const snapshot = (sink) => readOnly.map((register) => read(sink, register.address, register.size ?? 1));
  fc.assert(
    fc.property(panel, many(request), (profile, requests) => {
      const sink = new PanelSink(profile, { powered: true });
      const before = snapshot(sink);
      for (const bytes of requests) sink.aux(bytes);
      expect(snapshot(sink)).toEqual(before);
    }),
    RUNS,
  );
});

test("no sequence locks a lane that the channel or the capabilities do not allow", () => {
  const need = fc.oneof(
    { weight: 6, arbitrary: fc.record({ swing: fc.nat(1), preEmphasis: fc.constantFrom(0, 0, 1) }) },
    fc.constant("never"),
  );
  const needs = fc.array(fc.record({ clockRecovery: need, equalization: need }), { minLength: 4, maxLength: 4 });
  const meets = (byte, level) =>
    level !== "never" && (byte & 3) >= level.swing && ((byte >> 3) & 3) >= level.preEmphasis;
  const seen = { recovered: 0, equalized: 0 };
  fc.assert(
    fc.property(needs, many(fc.oneof({ weight: 9, arbitrary: trainingRequest }, request)), (laneNeeds, requests) => {
      const channel = laneNeeds.map((entry, lane) => ({ ...entry, lanes: [lane] }));
      const capabilities = { maxRateMbps: 5400, maxLanes: 2, patterns: [1, 2, 3] };
      const sink = new PanelSink(BUILT_IN_PANELS[1], {
        powered: true,
        scenario: { version: 1, name: "x", channel, capabilities },
      });
      for (const bytes of requests) {
        sink.aux(bytes);
        const [rate, width, , ...levels] = read(sink, 0x100, 7);
        const status = read(sink, 0x202, 2);
        for (const [lane, { clockRecovery, equalization }] of laneNeeds.entries()) {
          const bits = (status[lane >> 1] >> (4 * (lane & 1))) & 7;
          const isInLink = [0x06, 0x0a, 0x14].includes(rate) && (width & 0x1f) <= 2 && lane < (width & 0x1f);
          if (bits !== 0 && !(isInLink && meets(levels[lane], clockRecovery))) return false;
          if (bits > 1 && !meets(levels[lane], equalization)) return false;
          if (bits !== 0) seen[bits > 1 ? "equalized" : "recovered"]++;
        }
      }
      return true;
    }),
    RUNS,
  );
  expect(Math.min(seen.recovered, seen.equalized)).toBeGreaterThan(100);
});
