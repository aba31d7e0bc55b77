import { DPCD } from "../dpcd/registers.ts";
import type {
  LinkState,
  PowerState,
  SelfRefreshState,
  SinkEvent,
  SourceLimits,
  StartEvent,
  Transmitter,
  VideoMode,
} from "../events.ts";
import { pulseKind } from "../panel/hpd.ts";
import { type Vendor, vendorOf } from "../panel/luminance.ts";
import { spanBytes } from "../profile/compose.ts";
import type { PanelModel } from "../profile/model.ts";
import type { Moments } from "./moments.ts";
import { resetValue, ToldCapabilities } from "./told-capabilities.ts";
import { ToldEdid } from "./told-edid.ts";
import { TrainingTracker } from "./training-attempts.ts";
import type { Transaction } from "./transaction.ts";
import type { RegisterRange } from "./watched-registers.ts";

/** The only reads that matter while `Scene.isAtRest`. */
export const RESTING_READS: readonly RegisterRange[] = [
  [DPCD.LINK_BW_SET, DPCD.LINK_RATE_SET],
  [DPCD.SUPPORTED_LINK_RATES],
  [DPCD.EXTENDED_CAPS + DPCD.MAX_LINK_RATE],
];
/** The reads that matter even when they go well, and no rule set names them. */
export const SCENE_READS: readonly RegisterRange[] = [
  ...RESTING_READS,
  [DPCD.LANE0_1_STATUS, DPCD.ADJUST_REQUEST_LANE2_3],
  [DPCD.LANE0_1_STATUS_ESI, DPCD.LANE_ALIGN_STATUS_UPDATED_ESI],
];

/** MAIN_LINK_CHANNEL_CODING_SET for DisplayPort 2.0, which trains by other rules. A kernel log may hold such a link. */
const CODING_128B_132B = 0x02;

type Announce = <Name extends keyof Moments>(name: Name, ...details: Parameters<Moments[Name]>) => void;

/** Where things stand, kept once for all rules. It is up to date when they see an event. Undefined is unknown. */
export class Scene {
  /** Whether this stretch of the stream began before the source did anything. */
  readonly isWhole: boolean;
  readonly capabilities: ToldCapabilities;
  readonly edid: ToldEdid | undefined;
  readonly training: TrainingTracker;
  limits: SourceLimits = {};
  transmitter: Transmitter = {};
  video: VideoMode | null | undefined;
  power: PowerState | undefined;
  link: LinkState | undefined;
  selfRefresh: SelfRefreshState | undefined;
  isLightOn = false;
  hasUsedAux = false;
  hasReadRateTable = false;
  hasReadExtendedRate = false;
  /** When a request last failed, or the panel vanished. */
  troubleUs = Number.NEGATIVE_INFINITY;
  /** When a fault last changed the answer to a register read. */
  misledUs = Number.NEGATIVE_INFINITY;
  /** A fault has answered a write with ACK, so the panel may not hold what the source thinks. */
  hasDoubtfulWrite = false;
  /** The panel has been unplugged since VDD came on, and has lost what the source wrote. */
  wasUnplugged = false;
  /** How long AUX has lain idle in all. */
  idleUs = 0;
  /** Set by the rule that needs to see what follows a failure. */
  isFollowingRetries = false;

  private readonly kept = new Map<number, number>();
  /** Whether a register that has not been written holds its reset value, and the source can know that. */
  private isReset: boolean;
  private hasCalled = false;
  private hpdFellUs: number | undefined = undefined;
  private hasOtherCoding = false;

  /** `beforeGap` is the scene that a gap has ended. */
  constructor(
    start: StartEvent,
    private readonly model: PanelModel | undefined,
    private readonly announce: Announce,
    beforeGap?: Scene,
  ) {
    const isWhole = !beforeGap && start.evidence.includes("whole");
    this.isWhole = isWhole;
    this.isReset = isWhole && start.evidence.includes("wire");
    this.video = isWhole ? null : undefined;
    this.power = isWhole ? "off" : undefined;
    this.link = isWhole ? "idle" : undefined;
    this.selfRefresh = isWhole ? "inactive" : undefined;
    this.capabilities = new ToldCapabilities(model);
    this.edid = model && new ToldEdid(model.edid);
    this.training = new TrainingTracker({
      onStart: (attempt) => announce("onStart", attempt),
      onPattern: (attempt, before) => announce("onPattern", attempt, before),
      onStatus: (round, attempt) => announce("onStatus", round, attempt),
      onRoundEnd: (round, attempt) => announce("onRoundEnd", round, attempt),
      onEnd: (attempt) => announce("onEnd", attempt),
    });
    this.training.observe(start);
    if (!beforeGap) for (const [address, byte] of spanBytes(start.bootRegisters)) this.kept.set(address, byte);
    if (!beforeGap) return;
    this.training.settings.setAll(undefined);
    this.limits = beforeGap.limits;
    this.hasUsedAux = beforeGap.hasUsedAux;
    this.hasOtherCoding = beforeGap.hasOtherCoding;
    // The gap may hide a fault that misled the source.
    this.capabilities.isInDoubt = start.scenario !== undefined;
  }

  /** Whether the panel is up and listening. */
  get isRunning(): boolean {
    return this.power === "D0" || this.power === "D3";
  }

  /** Whether the source may be held to what came with this DPCD revision. One that states none may. */
  knows(revision: number): boolean {
    return (this.limits.revision ?? revision) >= revision;
  }

  /** Whose OUI the source has written. */
  get vendor(): Vendor | undefined {
    return vendorOf(this.kept);
  }

  /** No training is under way, and the panel has never called for attention, so no rule waits for a status read. */
  get isAtRest(): boolean {
    return this.training.settings.pattern === 0 && this.isWhole && !this.hasCalled;
  }

  /** What the source, or boot firmware before it, has left in a register. */
  written(address: number): number | undefined {
    const { model } = this;
    return this.kept.get(address) ?? (model && this.isReset ? resetValue(model, address) : undefined);
  }

  /** Whether any bit of `mask` is set there. */
  hasWritten(address: number, mask: number): boolean | undefined {
    const byte = this.written(address);
    return byte === undefined ? undefined : (byte & mask) !== 0;
  }

  read(read: Transaction): void {
    const isChanged = read.event.fault !== undefined && read.moved > 0;
    this.hasReadRateTable ||= read.names(DPCD.SUPPORTED_LINK_RATES);
    this.hasReadExtendedRate ||= read.names(DPCD.EXTENDED_CAPS + DPCD.MAX_LINK_RATE);
    if (isChanged) this.misledUs = read.event.timeUs;
    if (isChanged || !this.model) this.capabilities.read(read);
    if (!this.hasOtherCoding) this.training.read(read);
  }

  write(write: Transaction): void {
    const { kept, model, training } = this;
    this.hasDoubtfulWrite ||= write.event.fault !== undefined && write.answer === "ack";
    for (let i = 0; i < write.moved && write.address + i < DPCD.SINK_COUNT_ESI; i++)
      kept.set(write.address + i, write.data(i));
    const coding = model ? undefined : write.byteAt(DPCD.MAIN_LINK_CHANNEL_CODING_SET);
    if (coding !== undefined) this.hasOtherCoding = coding === CODING_128B_132B;
    if (this.hasOtherCoding) training.observe({ type: "end", timeUs: write.event.timeUs });
    else training.write(write);
  }

  /** Every event but a transaction. */
  observe(event: SinkEvent): void {
    switch (event.type) {
      case "source":
        this.limits = event.limits;
        break;
      case "transmitter":
        this.transmitter = event.transmitter;
        break;
      case "ddc":
        this.edid?.ddc(event);
        break;
      case "link":
        this.link = event.state;
        break;
      case "self-refresh":
        this.selfRefresh = event.state;
        break;
      case "video":
        this.followVideo(event.mode);
        break;
      case "backlight":
        if (!event.on && this.power === "unplugged") this.announce("standDown");
        break;
      case "light":
        // An unplugged panel darkens its own backlight.
        if (this.isLightOn && !event.enabled && this.power !== "unplugged") this.announce("standDown");
        this.isLightOn = event.enabled;
        break;
      case "hpd":
        if (event.high && this.hpdFellUs !== undefined)
          this.announce("pulse", pulseKind(event.timeUs - this.hpdFellUs));
        this.hpdFellUs = !event.high && this.power !== "off" && this.power !== "starting" ? event.timeUs : undefined;
        this.hasCalled ||= this.hpdFellUs !== undefined;
        break;
      case "power":
        this.followPower(event.state, event.timeUs);
        this.training.observe(event);
        break;
      case "fault":
        this.hasCalled = true;
        for (const [address, byte] of spanBytes(event.effect.registers)) this.capabilities.tell(address, byte);
        break;
      case "vdd":
        if (!event.on) this.announce("finish");
        break;
      case "end":
        this.announce("finish");
        break;
    }
  }

  private followVideo(mode: VideoMode | null): void {
    const before = this.video;
    this.video = mode;
    if (mode && before === null) this.announce("videoStart", mode);
    if (!mode && before !== null) this.announce("standDown");
  }

  private followPower(state: PowerState, timeUs: number): void {
    const before = this.power;
    this.power = state;
    if (state === "D3" && before !== "starting") this.announce("standDown");
    if (state !== "off" && state !== "unplugged") return;
    this.kept.clear();
    this.hasDoubtfulWrite = false;
    if (!this.model?.isLvds) this.edid?.rewind();
    this.isReset = state === "off";
    this.wasUnplugged = state === "unplugged";
    this.hpdFellUs = undefined;
    if (state === "unplugged") this.troubleUs = timeUs;
  }
}
