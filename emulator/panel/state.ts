import type { LinkState, Picture, PowerState, SelfRefreshState, VideoMode } from "../events.ts";
import type { BacklightState } from "./backlight.ts";
import type { Panel } from "./panel.ts";
import type { StreamState } from "./stream-features.ts";
import type { TestState } from "./test-automation.ts";

/** What a person with the panel on the bench could see, and a source cannot. */
export interface PanelState {
  link: LinkState;
  /** As the source last set them. */
  rateMbps: number;
  lanes: number;
  display: "off" | "black" | "video";
  /** `display` in more detail. */
  picture: Picture;
  mode: VideoMode | null;
  power: PowerState;
  hpd: boolean;
  backlight: BacklightState;
  /** `version` is the one that the source enabled, or 0. */
  selfRefresh: { state: SelfRefreshState; version: number; linkOff: boolean };
  /** Panel Replay, which has the states of self refresh. */
  replay: { enabled: boolean; state: SelfRefreshState; linkOff: boolean };
  stream: StreamState;
  test: TestState | null;
}

const DISPLAY_OF: Record<Picture, PanelState["display"]> = {
  none: "off",
  black: "black",
  static: "black",
  video: "video",
  "self-refresh": "video",
  "self-test": "video",
};

export function stateOf({ link, display, power, hpd, backlight, selfRefresh, test, features }: Panel): PanelState {
  const { state, isReplay, isLinkOff, version } = selfRefresh;
  return {
    link: link.state,
    rateMbps: link.rateMbps,
    lanes: link.lanes,
    display: DISPLAY_OF[display.picture],
    picture: display.picture,
    mode: display.mode && { ...display.mode },
    power: power.state,
    hpd: hpd.isHigh,
    backlight: backlight.state(),
    selfRefresh: { state: isReplay ? "inactive" : state, version, linkOff: isLinkOff && !isReplay },
    replay: { enabled: isReplay, state: isReplay ? state : "inactive", linkOff: isLinkOff && isReplay },
    stream: features.state(),
    test: test.state && { ...test.state },
  };
}
