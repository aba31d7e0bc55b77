import type { Explanations } from "../explanation.ts";

export default {
  "status-too-early": {
    mistake:
      "The source read the lane status too soon after it changed the pattern or the levels, and acted on what it read. Wait for the time that TRAINING_AUX_RD_INTERVAL gives before the read.",
    why: "A receiver needs that time to lock. Until then its status shows the old state, so the source raises levels that were good enough, or gives up on a link that works.",
    exchange: `
      @power
      @configure
      @recover-clock
      write TRAINING_PATTERN_SET 22 00 00   # pattern 2
    + wait 400
      read LANE0_1_STATUS 6
      write TRAINING_PATTERN_SET 00`,
  },
} satisfies Explanations;
