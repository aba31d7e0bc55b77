// POST_LT_ADJ_REQ: the panel asks for other levels after training, if the source has granted that.
import { BITS, DPCD } from "../../dpcd/registers.ts";
import { spanBytes } from "../../profile/compose.ts";
import { Deadline } from "../deadline.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";

const rules = {
  withPattern4: {
    id: "adjustment-with-pattern-4",
    severity: "warning",
    basis:
      "amdgpu's dpcd_set_link_settings, which grants it only below pattern 4. It is our only basis, so this is a warning",
    needs: [],
    summary: "Grant POST_LT_ADJ_REQ only for a training without pattern 4.",
  },
  unserved: {
    id: "adjustment-unfinished",
    severity: "warning",
    basis: "amdgpu's perform_post_lt_adj_req_sequence. It is our only basis, so this is a warning",
    needs: ["wire"],
    summary:
      "Having granted POST_LT_ADJ_REQ, poll the status after training, apply what the panel asks for, and clear the grant.",
  },
} as const satisfies Record<string, Rule>;

const { POST_LT_ADJ_REQ_GRANTED } = BITS.LANE_COUNT_SET;
const { POST_LT_ADJ_REQ_IN_PROGRESS } = BITS.LANE_ALIGN_STATUS_UPDATED;
/** amdgpu waits 200 ms for each of six requests. */
const LONGEST_SEQUENCE_US = 1_500_000;

function watch(context: RuleContext): Handlers {
  const { scene, report } = context;
  let trainedUs = 0;
  let isAsking = false;

  const isGranted = (): boolean =>
    scene.hasWritten(DPCD.LANE_COUNT_SET, POST_LT_ADJ_REQ_GRANTED) === true &&
    scene.capabilities.from(DPCD.MAX_LANE_COUNT)?.adjustsAfterTraining === true;
  const sequence = new Deadline(context, () => {
    const seen = isAsking ? "never applied the levels that the panel asked for" : "never cleared the grant";
    report(
      rules.unserved,
      `the source granted adjustment after training, and ${seen}`,
      "the panel waits for it until then",
      "warning",
      trainedUs,
    );
  });

  return {
    onStart: () => sequence.clear(),
    onPattern({ pattern }) {
      if (pattern === 4 && isGranted())
        report(
          rules.withPattern4,
          "the source used pattern 4 with POST_LT_ADJ_REQ granted",
          "it should choose one of the two",
        );
    },
    onEnd({ outcome, pattern, endUs }) {
      trainedUs = endUs;
      isAsking = false;
      if (outcome === "trained" && pattern !== 4 && isGranted()) sequence.arm(LONGEST_SEQUENCE_US);
    },
    fault({ effect }) {
      isAsking ||=
        ((spanBytes(effect.registers).get(DPCD.LANE_ALIGN_STATUS_UPDATED) ?? 0) & POST_LT_ADJ_REQ_IN_PROGRESS) !== 0;
    },
    write(write) {
      if (write.covers(DPCD.TRAINING_LANE0_SET)) isAsking = false;
      if (!sequence.isArmed || isGranted()) return;
      if (isAsking) sequence.miss();
      else sequence.clear();
    },
    standDown: () => sequence.miss(),
    finish: () => sequence.miss(),
  };
}

export const laterAdjustment = {
  title: "Adjustment after training",
  rules,
  writes: [[DPCD.LANE_COUNT_SET, DPCD.TRAINING_LANE0_SET]],
  watch,
} satisfies RuleSet;
