import { addressName } from "../../dpcd/describe.ts";
import { BITS, DPCD } from "../../dpcd/registers.ts";
import { Deadline } from "../deadline.ts";
import { type Handlers, type Rule, type RuleContext, type RuleSet, standard } from "../rule.ts";

const rules = {
  late: {
    id: "setting-after-training",
    severity: "warning",
    basis: `${standard("3.5.1.3")}: the configuration comes before the first pattern. Some panels follow a late change, so this is a warning`,
    needs: ["wire"],
    summary:
      "Set framing, down-spread, coding, the scrambler's seed, FEC and Panel Replay before training, and leave them while the link is in use.",
  },
} as const satisfies Record<string, Rule>;

/** `mayEnd` is for what may be switched off on a running link. */
const SETTINGS = [
  { name: "enhanced framing", address: DPCD.LANE_COUNT_SET, mask: BITS.LANE_COUNT_SET.ENHANCED_FRAME_EN },
  { name: "down-spread", address: DPCD.DOWNSPREAD_CTRL, mask: BITS.DOWNSPREAD_CTRL.SPREAD_AMP_0_5 },
  {
    name: "8b/10b coding",
    address: DPCD.MAIN_LINK_CHANNEL_CODING_SET,
    mask: BITS.MAIN_LINK_CHANNEL_CODING_SET.ANSI_8B10B,
  },
  {
    name: "the alternate seed",
    address: DPCD.EDP_CONFIGURATION_SET,
    mask: BITS.EDP_CONFIGURATION_SET.ALTERNATE_SCRAMBLER_RESET,
  },
  { name: "FEC", address: DPCD.FEC_CONFIGURATION, mask: BITS.FEC_CONFIGURATION.READY, mayEnd: true },
  { name: "Panel Replay", address: DPCD.PANEL_REPLAY_CONFIG, mask: BITS.PANEL_REPLAY_CONFIG.ENABLE, mayEnd: true },
];

/** A source that is about to train again, or to shut down, may write its settings first. */
const RETRAINING_US = 100_000;

function watch(context: RuleContext): Handlers {
  const { scene, report } = context;
  /** Each setting as the link was trained with it. */
  let trainedWith: (boolean | undefined)[] | undefined;
  let change: { seen: string; timeUs: number; isSwitchedOn: boolean } | undefined;

  const inUse = new Deadline(context, () => {
    if (change)
      report(
        rules.late,
        change.seen,
        "the link was trained without that, so it should be trained again",
        "warning",
        change.timeUs,
      );
  });

  function leave(): void {
    if (change?.isSwitchedOn) inUse.miss();
    else inUse.clear();
  }

  return {
    onStart() {
      trainedWith = undefined;
      inUse.clear();
    },
    onEnd({ outcome }) {
      if (outcome === "trained") trainedWith = SETTINGS.map(({ address, mask }) => scene.hasWritten(address, mask));
    },
    write(write) {
      for (const [i, { name, address, mask, mayEnd }] of trainedWith && !inUse.isArmed ? SETTINGS.entries() : []) {
        const byte = write.byteAt(address);
        const isOn = ((byte ?? 0) & mask) !== 0;
        if (byte === undefined || trainedWith?.[i] !== !isOn || (!isOn && (mayEnd || !scene.video))) continue;
        const seen = `the source switched ${name} ${isOn ? "on" : "off"} in ${addressName(address)} after training`;
        change = { seen, timeUs: write.event.timeUs, isSwitchedOn: isOn };
        inUse.arm(RETRAINING_US);
      }
    },
    link({ state }) {
      if (state === "trained" || scene.selfRefresh !== "inactive") return;
      // The same write has ended the link.
      if (change?.timeUs === context.clock.nowUs) inUse.clear();
      trainedWith = undefined;
    },
    videoStart: () => inUse.miss(),
    standDown: leave,
    finish() {
      leave();
      trainedWith = undefined;
    },
  };
}

export const settingsInUse = {
  title: "Settings of a link in use",
  rules,
  writes: SETTINGS.map(({ address }) => [address] as const),
  watch,
} satisfies RuleSet;
