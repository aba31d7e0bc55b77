// What only the pins show of a request.
import { formatDuration, plural } from "../../text.ts";
import { type Handlers, type Rule, type RuleContext, type RuleSet, standard } from "../rule.ts";

const rules = {
  bitRate: {
    id: "aux-bit-rate",
    severity: "error",
    basis: `${standard("3.4.2")}, which gives the unit interval`,
    needs: [],
    summary: "Send each half bit on AUX in 0.4 to 0.6 µs. Only a simulator's pins show it.",
  },
  preamble: {
    id: "aux-preamble-short",
    severity: "error",
    basis: `${standard("3.4.1")}. It asks for 10 more as a pre-charge, which shipping designs leave out`,
    needs: [],
    isCause: true,
    summary: "Begin each request with at least 16 zeros, and then the sync mark. Only a simulator's pins show it.",
  },
  stop: {
    id: "aux-stop-missing",
    severity: "error",
    basis: standard("3.4.1"),
    needs: [],
    isCause: true,
    summary: "End each request with STOP, after whole bytes in Manchester code. Only a simulator's pins show it.",
  },
  collision: {
    id: "aux-collision",
    severity: "error",
    basis: standard("2.4.2 and 3.4.1"),
    needs: [],
    isCause: true,
    summary: "Release AUX after STOP, and leave it alone while the panel replies. Only a simulator's pins show it.",
  },
} as const satisfies Record<string, Rule>;

const HALF_BIT_NS = { least: 400, most: 600 };
const SYNC_ZEROS = 16;

function watch({ report }: RuleContext): Handlers {
  return {
    wire({ halfBitNs = HALF_BIT_NS.least, zeros = SYNC_ZEROS, hasStop, isWhole, collides }) {
      if (halfBitNs < HALF_BIT_NS.least || halfBitNs > HALF_BIT_NS.most)
        report(
          rules.bitRate,
          `half a bit on AUX lasted ${halfBitNs < 1000 ? `${halfBitNs} ns` : formatDuration(halfBitNs / 1000)}`,
          "it must last 400 to 600 ns",
        );
      if (zeros < SYNC_ZEROS)
        report(
          rules.preamble,
          zeros > 0 ? `a request began with ${plural(zeros, "zero")}` : "a request had no sync",
          "a receiver needs 16 zeros, and then 2 µs high and 2 µs low",
        );
      if (hasStop === false)
        report(rules.stop, "a request ended without STOP", "it must end with 2 µs high, and then 2 µs low");
      if (isWhole === false)
        report(
          rules.stop,
          "a request's STOP did not come after whole bytes",
          "each byte is eight bits, each with an edge in its middle",
        );
      if (collides)
        report(
          rules.collision,
          "the source drove AUX while the panel was replying",
          "it must release the line after STOP, until the reply is over",
        );
    },
  };
}

export const auxWire = { title: "AUX on the pins", rules, watch } satisfies RuleSet;
