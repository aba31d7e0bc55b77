import { expect, test } from "vitest";
import { bench, HAN } from "../../support/bench.ts";

const withFault = (when, effect) => bench(HAN, { faults: [{ when, do: effect }] });
const repeat = (count, action) => Array.from({ length: count }, action);

test.each([
  [{ reply: "silence" }, "none"],
  [{ reply: "nack" }, "10"],
  [{ reply: "defer" }, "20"],
  [{ reply: "empty" }, "00"],
  [{ reply: "malformed" }, "30"],
  [{ rawReply: "ff 01" }, "ff 01"],
  [{ delayUs: 401 }, "none"],
  [{ shortTo: 1 }, "00 11"],
  [{ fill: 0xee }, "00 ee ee ee"],
  [{ xor: 1, shortTo: 2 }, "00 10 0b"],
])("%j turns a read's reply into %s", (effect, reply) => {
  expect(withFault({ request: "native-read" }, effect).aux("90000002")).toBe(reply);
});

test.each([
  [{ nth: 2 }, "-x----"],
  [{ nth: 2, times: 3 }, "-xxx--"],
  [{ times: 2 }, "xx----"],
  [{ streak: 2 }, "xx-xx-"],
  [{ atUs: 300, forUs: 300 }, "--xx--"],
  [{ address: "MAX_LINK_RATE" }, "------"],
  [{ phase: "trained" }, "------"],
  [{ request: "native-write" }, "------"],
  [{ minLength: 2 }, "------"],
])("%j fires as %s", (when, pattern) => {
  const { aux } = withFault(when, { reply: "defer" });
  expect(repeat(6, () => (aux("90000000") === "20" ? "x" : "-")).join("")).toBe(pattern);
});

test("a probability follows the seed", () => {
  const draw = (seed) => {
    const { aux } = bench(HAN, { seed, faults: [{ when: { probability: 0.25 }, do: { reply: "defer" } }] });
    return repeat(1000, () => aux("90000000") === "20");
  };
  expect(draw(7)).toEqual(draw(7));
  expect(draw(7)).not.toEqual(draw(8));
  expect(Math.abs(draw(7).filter(Boolean).length - 250)).toBeLessThan(50);
});

test("a DEFERred request changes no register, and loses no I2C byte", () => {
  const { aux, read, write } = withFault({ request: ["native-write", "i2c-read"], streak: 1 }, { reply: "defer" });
  expect([write(0x100, "0a"), read(0x100), write(0x100, "0a"), read(0x100)]).toEqual(["20", "00", "00", "0a"]);
  aux("4000500008");
  expect(repeat(4, () => aux("50005001"))).toEqual(["20", "00 06 af", "20", "00 2d 10"]);
});

test("write-status finishes a write that got I2C DEFER", () => {
  const { aux } = withFault({ request: "i2c-write" }, { reply: "i2c-defer" });
  expect([aux("4000500008"), aux("600050"), aux("10005000")]).toEqual(["80", "00", "00 06"]);
});

test("a corrupt EDID byte is the same at any read size", () => {
  const { aux } = withFault({}, { corruptEdid: { offset: 9, xor: 1 } });
  aux("4000500008");
  expect(aux("50005002")).toBe("00 06 ae 2d");
  aux("4000500009");
  expect(aux("50005000")).toBe("00 ae");
});

test("an unplugged panel is silent, and comes back reset", () => {
  const { sink, read, write } = withFault({ atUs: 1000 }, { unplugUs: 5000 });
  write(0x100, "0a");
  sink.wait(1000);
  expect([sink.hpd().high, read(0x100)]).toEqual([false, "none"]);
  sink.wait(5000);
  expect([sink.hpd().replugs, read(0x100)]).toEqual([1, "00"]);
});

test("a plain function can be a fault", () => {
  const refuseHbr = ({ kind, address, data }) =>
    kind === "native-write" && address === 0x100 && data[0] === 0x0a ? { reply: "nack" } : undefined;
  const { write } = bench(HAN, { faults: [refuseHbr] });
  expect([write(0x100, "0a"), write(0x100, "06")]).toEqual(["10 00", "00"]);
});

test("a function's mistaken effect is named", () => {
  expect(() => bench(HAN, { faults: [() => ({ reply: "later" })] }).read(0)).toThrow(/reply: expected one of silence/);
});
