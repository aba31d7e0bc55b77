import { expect, test } from "vitest";
import { createSink } from "../../../src/index.ts";
import { bench, HAN, HAN_60HZ } from "../../support/bench.ts";

test("a transaction costs 40 µs plus 8 a byte each way, and the reply delay", () => {
  const { sink, aux } = bench();
  aux("90000002");
  expect(sink.time()).toBe(72 + 20 + 72);
});

test("silence costs the request and the source's timeout, and a later reply reads as silence", () => {
  const { sink, aux } = bench(HAN, { behavior: { replyDelayUs: 500 } });
  expect([aux("90000000"), sink.time()]).toEqual(["none", 72 + 400]);
  sink.source({ timeoutUs: 600 });
  expect(aux("90000000")).toBe("00 11");
});

test("reading HPD costs 10 µs", () => {
  const { sink } = bench();
  sink.hpd();
  expect(sink.time()).toBe(10);
});

test("the panel takes its longest T2, T3 and T7", () => {
  const { sink, aux, train } = bench(HAN, undefined, { powered: false });
  sink.vdd(true, 1000);
  expect(sink.time()).toBe(1000);
  expect([aux("90000000"), sink.state().display]).toEqual(["none", "off"]);
  expect(sink.waitForHpd(1e6)).toBe(200_000 - 472);
  expect(sink.state().display).toBe("black");
  expect(sink.hpd()).toEqual({ high: true, interrupts: 0, replugs: 0 });
  train();
  sink.video(HAN_60HZ);
  sink.wait(49_999);
  expect(sink.state().display).toBe("black");
  sink.wait(1);
  expect(sink.state().display).toBe("video");
  sink.video(null);
  expect(sink.state().display).toBe("black");
});

test.each([
  [249, 0, 0],
  [250, 1, 0],
  [2000, 1, 0],
  [2001, 0, 1],
])("a low pulse of %i µs counts as %i interrupts and %i replugs, once", (hpdLowUs, interrupts, replugs) => {
  const { sink } = bench(HAN, { faults: [{ when: { atUs: 100 }, do: { hpdLowUs } }] });
  expect(sink.waitForHpd(1e6)).toBe(100 + hpdLowUs);
  expect(sink.hpd()).toEqual({ high: true, interrupts, replugs });
  expect(sink.hpd()).toEqual({ high: true, interrupts: 0, replugs: 0 });
});

test("losing VDD resets every register", () => {
  const { sink, read, write } = bench();
  write(0x100, "0a 82");
  write(0x300, "01");
  sink.vdd(false);
  sink.vdd(true);
  sink.wait(200_000);
  expect([read(0x100, 2), read(0x300)]).toEqual(["00 00", "00"]);
});

test("a slow panel is silent after the request that wakes it", () => {
  const { sink, write } = bench(HAN, { behavior: { wakeUs: 20_000 } });
  write(0x600, "02");
  sink.wait(1e6);
  expect(write(0x600, "01")).toBe("none");
  sink.wait(19_000);
  expect(write(0x600, "01")).toBe("none");
  sink.wait(1000);
  expect([write(0x600, "01"), sink.state().power]).toEqual(["00", "D0"]);
});

test("a wait of a century is exact, and one past the clock's range is refused", () => {
  const { sink } = bench();
  sink.wait(3_155_760_000_000_001);
  expect(() => sink.wait(7e15)).toThrow(/time in µs/);
  expect(sink.time()).toBe(3_155_760_000_000_001);
});

test("on the real clock, waits take real time", () => {
  const sink = createSink(HAN, {
    clock: "real",
    scenario: { version: 1, name: "quick", behavior: { hpdDelayUs: 20_000 } },
  });
  const startMs = performance.now();
  sink.vdd(true);
  sink.waitForHpd(30e6);
  expect(performance.now() - startMs).toBeGreaterThan(19.9);
  expect(sink.hpd().high).toBe(true);
}, 100_000);
