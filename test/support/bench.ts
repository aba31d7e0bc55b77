// A source's bare steps, for tests that drive a sink by hand.
import { parseHex, toHex } from "../../emulator/hex.ts";
import { createSink } from "../../src/index.ts";

export const HAN = "B133HAN04.0";
export const HAN_60HZ = {
  clockKhz: 141_000,
  hActive: 1920,
  hTotal: 2104,
  vActive: 1080,
  vTotal: 1116,
  bitsPerColor: 6,
};
export const GENERIC_60HZ = {
  clockKhz: 241_700,
  hActive: 2560,
  hTotal: 2720,
  vActive: 1440,
  vTotal: 1481,
  bitsPerColor: 8,
};

const hex = (value, digits) => value.toString(16).padStart(digits, "0");

/** `scenario` needs no version or name. */
export function bench(panel = HAN, scenario?, options = {}) {
  const sink = createSink(panel, {
    powered: true,
    scenario: scenario && { version: 1, name: "test", ...scenario },
    ...options,
  });
  const aux = (request) => {
    const reply = sink.aux(parseHex(request));
    return reply ? toHex(reply, " ") : "none";
  };
  const read = (address, count = 1) => aux(`9${hex(address, 5)}${hex(count - 1, 2)}`).replace(/^00 /, "");
  const write = (address, bytes) => aux(`8${hex(address, 5)}${hex(parseHex(bytes).length - 1, 2)}${bytes}`);
  /** Trains with fixed settings, and asks nothing. */
  const train = (settings = "0a 82", levels = "00 00 00 00", pattern = "22") => {
    write(0x100, settings);
    write(0x102, `21 ${levels}`);
    sink.wait(100);
    read(0x202, 6);
    write(0x102, `${pattern} ${levels}`);
    sink.wait(400);
    read(0x202, 6);
    write(0x102, "00");
  };
  return { sink, aux, read, write, train };
}
