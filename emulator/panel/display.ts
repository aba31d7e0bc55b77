import type { Alarm } from "../clock.ts";
import { compressionProblem } from "../dpcd/compression.ts";
import { neededMbps, payloadMbps } from "../dpcd/link-fields.ts";
import { BITS, DPCD } from "../dpcd/registers.ts";
import type { Picture, VideoMode } from "../events.ts";
import { timingProblem } from "../profile/timing.ts";
import type { LinkReceiver } from "./link-receiver.ts";
import type { Power } from "./power.ts";
import type { SelfRefresh } from "./self-refresh.ts";
import type { StreamFeatures } from "./stream-features.ts";
import type { Wiring } from "./wiring.ts";

/** What the glass shows, from power, link and video. */
export class Display {
  picture: Picture = "none";
  mode: VideoMode | null = null;
  isSelfTestPinHigh = false;
  /** An LVDS panel takes video directly, until the source shows by using AUX that a bridge stands between. */
  isDirect: boolean;

  private hasValidTiming = false;
  private sync: "none" | "syncing" | "synced" = "none";
  private syncAlarm: Alarm | undefined;

  constructor(
    private readonly wiring: Wiring,
    private readonly power: Power,
    private readonly link: LinkReceiver,
    private readonly selfRefresh: SelfRefresh,
    private readonly features: StreamFeatures,
  ) {
    this.isDirect = wiring.model.isLvds;
  }

  /** A change from one valid mode to another keeps the picture, as when switching refresh rates. */
  setMode(mode: VideoMode | null): void {
    this.mode = mode;
    const { model } = this.wiring;
    const { compression, segments } = model.capabilities;
    const isDecodable =
      mode?.dscBpp === undefined || (compression !== undefined && !compressionProblem(mode, compression));
    this.hasValidTiming =
      mode !== null && !timingProblem(mode, model) && isDecodable && (mode.segments ?? segments) === segments;
  }

  update(): void {
    const { clock, registers, model, emit, settle } = this.wiring;
    const hasVideo = this.receivesVideo();
    if (!hasVideo) {
      clock.cancel(this.syncAlarm);
      this.sync = "none";
    } else if (this.selfRefresh.state !== "inactive") {
      // The frame buffer covers the time that it takes to follow the source again.
      this.sync = "synced";
    } else if (this.sync === "none") {
      this.sync = "syncing";
      this.syncAlarm = clock.after(model.behavior.pictureDelayUs, () => {
        this.sync = "synced";
        settle();
      });
    }
    const picture = this.choosePicture();
    registers.setBits(
      DPCD.SINK_STATUS,
      BITS.SINK_STATUS.PORT_0_IN_SYNC,
      this.sync === "synced" && picture !== "static",
    );
    if (picture === this.picture) return;
    this.picture = picture;
    emit({ type: "picture", timeUs: clock.nowUs, picture });
  }

  receivesVideo(): boolean {
    const { mode, link, features } = this;
    if (!mode || !this.hasValidTiming) return false;
    if (this.isDirect) return this.power.state !== "off";
    if (link.state !== "trained" || (mode.dscBpp !== undefined) !== features.decompresses) return false;
    return (
      neededMbps(mode.clockKhz, mode.bitsPerColor, mode.dscBpp) <=
      payloadMbps(link.rateMbps, link.lanes, features.hasFec)
    );
  }

  private choosePicture(): Picture {
    const { registers, model } = this.wiring;
    const { capabilities } = model;
    const { power, selfRefresh } = this;
    if (power.state === "off" || (!power.canShow && this.sync !== "synced")) return "none";
    const { PANEL_SELF_TEST, ALTERNATE_SCRAMBLER_RESET } = BITS.EDP_CONFIGURATION_SET;
    // Inferred: the self test takes the place of video too.
    if (
      this.isSelfTestPinHigh ||
      (capabilities.selfTestAux && registers.has(DPCD.EDP_CONFIGURATION_SET, PANEL_SELF_TEST))
    ) {
      return "self-test";
    }
    if (selfRefresh.holdsPicture) return selfRefresh.isCorrupt ? "static" : "self-refresh";
    if (this.sync !== "synced") return "black";
    const isAsked = registers.has(DPCD.EDP_CONFIGURATION_SET, ALTERNATE_SCRAMBLER_RESET);
    const { seed } = this.link.transmitter;
    const sendsAlternate = seed === undefined ? isAsked : seed === "alternate";
    return this.isDirect || sendsAlternate === (isAsked && capabilities.alternateScrambler) ? "video" : "static";
  }
}
