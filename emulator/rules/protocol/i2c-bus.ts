import { keepsI2cOpen } from "../../aux-channel.ts";
import { hexNumber } from "../../hex.ts";
import { type Handlers, type Rule, type RuleContext, type RuleSet, standard } from "../rule.ts";

const rules = {
  open: {
    id: "i2c-left-open",
    severity: "warning",
    basis: `${standard("2.4.5.1")}. Many panels do not mind, so this is a warning`,
    needs: ["wire"],
    summary: "End each I2C transaction with a request that has MOT clear.",
  },
  unfinished: {
    id: "i2c-write-unfinished",
    severity: "warning",
    basis: `${standard("2.4.1.2 and 2.4.6")}. The source may also abort, so this is a warning`,
    needs: ["wire"],
    summary: "Before reading, finish an I2C write that was taken in part, and repeat one that got a native DEFER.",
  },
} as const satisfies Record<string, Rule>;

function watch({ scene, report }: RuleContext): Handlers {
  let open: { address: number; timeUs: number } | undefined;
  let unfinished: { isTaken: boolean; timeUs: number } | undefined;

  function judgeOpenBus(): void {
    // A source that has met trouble may have given the whole transfer up.
    if (open && scene.troubleUs < open.timeUs) {
      const seen = `the source sent no stop after its I2C transfer with ${hexNumber(open.address, 2)}`;
      report(
        rules.open,
        seen,
        "the last request has MOT clear, or the panel's I2C bus stays held",
        "warning",
        open.timeUs,
      );
    }
    open = undefined;
  }

  return {
    i2c({ kind, answer, address, length, moved, event: { request, reply, timeUs } }) {
      open = keepsI2cOpen(request) && answer === "ack" ? { address, timeUs } : undefined;
      if (kind === "i2c-read" && moved > 0 && unfinished) {
        const what = unfinished.isTaken ? "was taken only in part" : "got a native DEFER";
        const allowed = unfinished.isTaken
          ? "it should ask for its status, or repeat it"
          : "it should repeat that write";
        report(
          rules.unfinished,
          `the source read on after an I2C write that ${what}`,
          allowed,
          "warning",
          unfinished.timeUs,
        );
        unfinished = undefined;
      } else if (kind === "i2c-write" && length > 0) {
        const isPartial = answer === "ack" && moved < length;
        unfinished = isPartial || answer === "defer" ? { isTaken: isPartial, timeUs } : undefined;
      } else if (kind === "i2c-status" && unfinished?.isTaken && reply?.length === 1) {
        unfinished = undefined;
      }
    },
    onStart: judgeOpenBus,
    finish() {
      judgeOpenBus();
      unfinished = undefined;
    },
  };
}

export const i2cBus = { title: "I2C over AUX", rules, watch } satisfies RuleSet;
