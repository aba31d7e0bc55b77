// What a source switches on for its stream, and the registers by which the panel answers: FEC, and the frame CRC.
import { BITS, DPCD } from "../dpcd/registers.ts";
import type { VideoMode } from "../events.ts";
import type { LinkReceiver } from "./link-receiver.ts";
import type { Wiring } from "./wiring.ts";

/** Each is false, or null, on a panel that lacks it. */
export interface StreamState {
  decompresses: boolean;
  /** `ready` waits for a training. */
  fec: "off" | "ready" | "active";
  /** The EDID's range, once the source has enabled Adaptive-Sync. */
  adaptiveSync: { minHz: number; maxHz: number } | null;
  segments: number;
  /** POST_LT_ADJ_REQ. */
  adjustment: "none" | "granted" | "requested";
  /** How many frames have had their CRC taken since the source started it. */
  crcFrames: number | null;
}

const { DECODE_EN_DETECTED, DECODE_DIS_DETECTED } = BITS.FEC_STATUS;

export class StreamFeatures {
  hasFec = false;
  private wasReadyInTraining = false;
  private crc: { frames: number; sinceUs: number; mode: VideoMode | null } | undefined = undefined;

  constructor(
    private readonly wiring: Wiring,
    private readonly link: LinkReceiver,
  ) {}

  get decompresses(): boolean {
    const { model, registers } = this.wiring;
    return (
      model.capabilities.compression !== undefined && registers.has(DPCD.DSC_ENABLE, BITS.DSC_ENABLE.DECOMPRESSION_EN)
    );
  }

  get countsFrames(): boolean {
    return this.crc !== undefined;
  }

  /** Inferred: a source that made FEC ready before training starts it as soon as the link is up. */
  updateFec(): void {
    const { model, registers, seesMainLink } = this.wiring;
    if (!model.capabilities.fec || !seesMainLink) return;
    const { state } = this.link;
    const isReady = registers.has(DPCD.FEC_CONFIGURATION, BITS.FEC_CONFIGURATION.READY);
    this.wasReadyInTraining = isReady && (state === "clock-recovery" || this.wasReadyInTraining);
    const hasFec = this.wasReadyInTraining && state === "trained";
    if (hasFec !== this.hasFec) registers.setBits(DPCD.FEC_STATUS, hasFec ? DECODE_EN_DETECTED : DECODE_DIS_DETECTED);
    this.hasFec = hasFec;
  }

  /** `shown` is the mode on the glass, if any. */
  updateCrc(shown: VideoMode | null): void {
    const { model, registers, clock } = this.wiring;
    if (!model.capabilities.crc) return;
    this.countFrames();
    const { crc } = this;
    if (registers.has(DPCD.TEST_SINK, BITS.TEST_SINK.START)) {
      if (crc?.mode !== shown) this.crc = { frames: crc?.frames ?? 0, sinceUs: clock.nowUs, mode: shown };
    } else if (crc) {
      this.crc = undefined;
      registers.setBits(DPCD.TEST_SINK_MISC, BITS.TEST_SINK_MISC.COUNT, false);
    }
  }

  /** Brings the CRC's registers up to now. There are no pixels, so the sum is made up from the mode. */
  countFrames(): void {
    const { registers, clock } = this.wiring;
    const { crc } = this;
    if (!crc?.mode) return;
    const { hActive, hTotal, vActive, vTotal, clockKhz, bitsPerColor } = crc.mode;
    const frameUs = (hTotal * vTotal * 1000) / clockKhz;
    const frames = Math.floor((clock.nowUs - crc.sinceUs) / frameUs);
    if (frames === 0) return;
    crc.frames += frames;
    crc.sinceUs += frames * frameUs;
    const { COUNT } = BITS.TEST_SINK_MISC;
    registers.set(DPCD.TEST_SINK_MISC, (registers.get(DPCD.TEST_SINK_MISC) & ~COUNT) | (crc.frames % (COUNT + 1)));
    for (const [i, word] of [hActive, vActive, bitsPerColor].entries()) {
      registers.set(DPCD.TEST_CRC + 2 * i, word);
      registers.set(DPCD.TEST_CRC + 2 * i + 1, word >> 8);
    }
  }

  state(): StreamState {
    const { model, registers } = this.wiring;
    const { fec, ignoresTiming, segments, adjustsAfterTraining } = model.capabilities;
    const isReady = fec && registers.has(DPCD.FEC_CONFIGURATION, BITS.FEC_CONFIGURATION.READY);
    const varies = ignoresTiming && registers.has(DPCD.DOWNSPREAD_CTRL, BITS.DOWNSPREAD_CTRL.MSA_TIMING_PAR_IGNORE_EN);
    const isGranted =
      adjustsAfterTraining && registers.has(DPCD.LANE_COUNT_SET, BITS.LANE_COUNT_SET.POST_LT_ADJ_REQ_GRANTED);
    const isAsking = registers.has(
      DPCD.LANE_ALIGN_STATUS_UPDATED,
      BITS.LANE_ALIGN_STATUS_UPDATED.POST_LT_ADJ_REQ_IN_PROGRESS,
    );
    const { refreshRange } = model.parsedEdid;
    this.countFrames();
    return {
      decompresses: this.decompresses,
      fec: this.hasFec ? "active" : isReady ? "ready" : "off",
      adaptiveSync: varies && refreshRange ? { ...refreshRange } : null,
      segments,
      adjustment: !isGranted ? "none" : isAsking ? "requested" : "granted",
      crcFrames: this.crc?.frames ?? null,
    };
  }
}
