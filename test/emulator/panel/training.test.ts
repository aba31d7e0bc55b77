import { expect, test } from "vitest";
import { bench, HAN, HAN_60HZ } from "../../support/bench.ts";

const ZAN = "B133ZAN02.2";

test("each lane asks for what it needs, and locks only when it has that", () => {
  const { read, write } = bench(HAN, {
    channel: [{ lanes: [1], clockRecovery: { swing: 2 }, equalization: { swing: 2, preEmphasis: 1 } }],
  });
  write(0x100, "0a 82");
  write(0x102, "21 00 00");
  expect(read(0x202, 6)).toBe("01 00 80 00 20 00");
  write(0x103, "00 01");
  expect(read(0x202)).toBe("01");
  write(0x103, "00 02");
  expect(read(0x202)).toBe("11");
  write(0x102, "22");
  expect(read(0x202, 6)).toBe("17 00 80 00 60 00");
  write(0x103, "00 0a");
  expect(read(0x202, 3)).toBe("77 00 81");
});

test("what a lane asks for is apart from what it needs", () => {
  const { read, write } = bench(HAN, { channel: [{ request: { swing: 2, preEmphasis: 1 } }] });
  write(0x100, "0a 82");
  write(0x102, "21 00 00");
  expect(read(0x202, 6)).toBe("11 00 80 00 66 00");
});

test("equalisation needs clock recovery first", () => {
  const { read, write } = bench();
  write(0x100, "0a 82");
  write(0x102, "22 00 00");
  expect(read(0x202, 3)).toBe("00 00 00");
});

test.each([
  [HAN, "0a 82", "23", "idle"],
  [HAN, "0a 82", "07", "idle"],
  [HAN, "0a 83", "22", "idle"],
  [ZAN, "14 84", "23", "trained"],
  [ZAN, "14 84", "07", "trained"],
  [ZAN, "1e 84", "07", "idle"],
  ["generic-edp14", "1e 81", "07", "trained"],
])("%s set to %s with pattern byte %s ends %s", (panel, settings, pattern, link) => {
  const { sink, train } = bench(panel);
  train(settings, "00 00 00 00", pattern);
  expect(sink.state().link).toBe(link);
});

test("LINK_RATE_SET picks from the table only while LINK_BW_SET is 0", () => {
  const { sink, write, train } = bench(ZAN);
  write(0x115, "05");
  train("00 84");
  expect(sink.state()).toMatchObject({ link: "trained", rateMbps: 4320, lanes: 4 });
  train("0a 84");
  expect(sink.state().rateMbps).toBe(2700);
});

test("the true capabilities may stand only at 0x2200", () => {
  const { sink, read, train } = bench(ZAN, { capabilities: { rateTableMbps: [], legacyMaxRateMbps: 2700 } });
  expect([read(0x001), read(0x00e), read(0x2201)]).toEqual(["0a", "80", "14"]);
  train("14 84");
  expect(sink.state().link).toBe("trained");
});

test.each([
  ["another rate", ({ write }) => write(0x100, "06")],
  ["another lane count", ({ write }) => write(0x101, "81")],
  ["D3", ({ write }) => write(0x600, "02")],
  ["losing VDD", ({ sink }) => sink.vdd(false)],
  ["a transmitter at another rate", ({ sink }) => sink.link({ rateMbps: 1620 })],
])("%s drops a trained link", (_, change) => {
  const panel = bench();
  panel.train();
  expect(panel.sink.state().link).toBe("trained");
  change(panel);
  expect(panel.sink.state().link).toBe("idle");
});

test("the panel follows what the transmitter sends, not what the registers claim", () => {
  const { sink, train } = bench(HAN, { channel: [{ clockRecovery: { swing: 1 } }] });
  sink.link({ swing: 0 });
  train("0a 82", "01 01");
  expect(sink.state().link).toBe("idle");
  sink.link({ swing: "auto" });
  train("0a 82", "01 01");
  expect(sink.state().link).toBe("trained");
});

test("a lost lock shows in the status and the error counter, which clears on read", () => {
  const { sink, read, train } = bench(HAN, {
    faults: [{ when: { after: "trained", atUs: 1000 }, do: { lose: "symbol-lock", lanes: [1], hpdLowUs: 750 } }],
  });
  train();
  expect(read(0x212, 2)).toBe("00 80");
  sink.wait(2000);
  expect(sink.hpd()).toEqual({ high: true, interrupts: 1, replugs: 0 });
  expect([read(0x202), read(0x212, 2), read(0x212, 2)]).toEqual(["37", "ff ff", "00 80"]);
});

test("interrupt bits clear when 1 is written to them, at either address", () => {
  const { read, write } = bench(HAN, { faults: [{ do: { registers: [{ address: 0x201, bytes: "46" }] } }] });
  write(0x201, "02");
  expect(read(0x2003)).toBe("44");
  write(0x2003, "40");
  expect(read(0x201)).toBe("04");
});

test("a mode that does not fit the link leaves the panel black", () => {
  const { sink, train } = bench();
  train("0a 81");
  sink.video(HAN_60HZ);
  sink.wait(100_000);
  expect(sink.state().display).toBe("black");
  expect(sink.findings().map(({ rule }) => rule)).toContain("video-bandwidth");
});
