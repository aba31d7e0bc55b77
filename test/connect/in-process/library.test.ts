import { expect, test } from "vitest";
import * as library from "../../../src/index.ts";
import { bench, HAN, HAN_60HZ } from "../../support/bench.ts";

const { createSink, InputError } = library;

test.each([
  ["aux", ["90000002"]],
  ["aux", [[0x90, 256]]],
  ["wait", [-1]],
  ["wait", [Number.NaN]],
  ["wait", ["400"]],
  ["vdd", ["off"]],
  ["vdd", [false, -5]],
  ["video", [undefined]],
  ["video", [{ ...HAN_60HZ, hTotal: 100 }]],
  ["link", [{ rate: 2700 }]],
  ["link", [{ swing: [0, 4] }]],
  ["pwm", [{ hz: 1000, percent: 101 }]],
  ["ddc", [0xa0, new Uint8Array(), 1]],
  ["source", [{ lanes: 3 }]],
  ["psr", ["sleep"]],
  ["pin", ["reset", true]],
])("%s(%j) is refused, and changes nothing", (method, values) => {
  const { sink } = bench();
  const before = [sink.time(), sink.state()];
  expect(() => sink[method](...values)).toThrow(InputError);
  expect([sink.time(), sink.state()]).toEqual(before);
});

test.each([
  [{ power: true }, /expected only powered, scenario/],
  [{ clock: "fast" }, /clock: expected virtual or real/],
  [{ waive: ["vdd-of-time"] }, /did you mean vdd-off-time/],
  [{ scenario: "sink-count" }, /did you mean sink-count-zero/],
  [{ scenario: null }, /scenario: expected fields/],
  [{ scenario: { version: 1, name: "x", faults: [{ do: {} }] } }, /faults\[0\].do: expected at least one effect/],
])("the options %j are refused", (options, message) => {
  expect(() => createSink(HAN, options)).toThrow(message);
});

test("a waived rule gives no finding", () => {
  const rulesOf = (waive) => {
    const sink = createSink(HAN, { waive });
    sink.backlight(true);
    return sink.findings().map(({ rule }) => rule);
  };
  expect(rulesOf([])).toEqual(["signal-while-off"]);
  expect(rulesOf(["signal-while-off"])).toEqual([]);
});

test("a finding that repeats is counted", () => {
  const sink = createSink(HAN);
  for (let i = 0; i < 10_000; i++) sink.backlight(i % 2 === 0);
  expect(sink.findings()).toMatchObject([{ rule: "signal-while-off", timeUs: 0, count: 5000 }]);
});

test("a profile that is changed later makes another panel, and leaves the first alone", () => {
  const profile = { version: 1, name: "mine", extends: HAN, capabilities: { maxLanes: 1 } };
  const first = bench(profile);
  profile.capabilities.maxLanes = 4;
  expect([first.read(0x002), bench(profile).read(0x002), bench().read(0x002)]).toEqual(["81", "84", "82"]);
});

test("a mistake that shows only later is timed at the transaction that made it", () => {
  const { sink, read, write } = bench();
  const endOfRequest = (send, bytes) => {
    const timeUs = sink.time() + 40 + 8 * bytes;
    send();
    return timeUs;
  };
  write(0x100, "0a 82");
  const writeUs = endOfRequest(() => write(0x102, "21 12 00"), 7);
  const readUs = endOfRequest(() => read(0x202, 6), 4);
  write(0x102, "22");
  expect(sink.findings()).toMatchObject([
    { rule: "level-illegal", timeUs: writeUs },
    { rule: "status-too-early", timeUs: readUs },
  ]);
});
