import { type Compression, readCompression } from "./compression.ts";
import { RATE_TABLE_UNIT_MBPS, rateOfCode, STANDARD_RATES_MBPS } from "./link-fields.ts";
import { BITS, DPCD, field, REGISTERS } from "./registers.ts";

export type ByteReader = (address: number) => number;

/** What a panel's capability registers say. */
export interface Capabilities {
  /** As in DPCD_REV: 0x14 is 1.4. */
  revision: number;
  extended: boolean;
  /** Undefined where MAX_LINK_RATE holds no valid code. */
  maxRateMbps: number | undefined;
  rateTableMbps: number[];
  /** Every advertised rate, lowest first. */
  ratesMbps: number[];
  maxLanes: number;
  patterns: number[];
  enhancedFraming: boolean;
  noHandshake: boolean;
  alternateScrambler: boolean;
  clockRecoveryWaitUs: number;
  equalizationWaitUs: number;
  displayControl: boolean;
  /** As in EDP_DPCD_REV. */
  edpRevision: number;
  selfTestPin: boolean;
  selfTestAux: boolean;
  backlight: {
    auxEnable: boolean;
    auxBrightness: boolean;
    twoBytes: boolean;
    product: boolean;
    auxFrequency: boolean;
    minBits: number;
    maxBits: number;
  };
  /** 0, or the version of panel self refresh: 1 or 2. */
  selfRefresh: number;
  selfRefreshSetupUs: number;
  trainsOnSelfRefreshExit: boolean;
  alpm: boolean;
  replay: boolean;
  fec: boolean;
  luminance: boolean;
  /** Undefined for a panel that cannot decompress. */
  compression: Compression | undefined;
  /** Whether it can ignore the stream's stated timing, as Adaptive-Sync needs. */
  ignoresTiming: boolean;
  adjustsAfterTraining: boolean;
  /** How many links carry the picture side by side: 1 without MSO. */
  segments: number;
  crc: boolean;
  vendorBacklights: { intel: boolean; amd: boolean };
}

const INTERVAL_UNIT_US = 4000;
export const DPCD_1_2 = 0x12;
export const DPCD_1_4 = 0x14;

export function readRateTable(byteAt: ByteReader): number[] {
  const ratesMbps: number[] = [];
  for (let offset = 0; offset < REGISTERS.SUPPORTED_LINK_RATES.size; offset += 2) {
    const at = DPCD.SUPPORTED_LINK_RATES + offset;
    const units = byteAt(at) | (byteAt(at + 1) << 8);
    if (units === 0) break;
    ratesMbps.push(Math.round(units * RATE_TABLE_UNIT_MBPS));
  }
  return ratesMbps;
}

export function hasExtendedCapabilities(byteAt: ByteReader): boolean {
  return (byteAt(DPCD.TRAINING_AUX_RD_INTERVAL) & BITS.TRAINING_AUX_RD_INTERVAL.EXTENDED_CAPS_PRESENT) !== 0;
}

export function readCapabilities(byteAt: ByteReader): Capabilities {
  // Like Linux, distrust an extended copy that claims an older revision than the base.
  const extended = hasExtendedCapabilities(byteAt) && byteAt(DPCD.EXTENDED_CAPS) >= byteAt(DPCD.DPCD_REV);
  const receiver = (address: number): number => byteAt((extended ? DPCD.EXTENDED_CAPS : 0) + address);
  const revision = receiver(DPCD.DPCD_REV);
  const laneCaps = receiver(DPCD.MAX_LANE_COUNT);
  const spreadCaps = receiver(DPCD.MAX_DOWNSPREAD);
  // One real panel leaves the display control bit out of its extended copy.
  const edpCaps = receiver(DPCD.EDP_CONFIGURATION_CAP) | byteAt(DPCD.EDP_CONFIGURATION_CAP);
  const general = byteAt(DPCD.EDP_GENERAL_CAP_1);
  const adjustment = byteAt(DPCD.EDP_BACKLIGHT_ADJUSTMENT_CAP);
  const has = (address: number, mask: number): boolean => (byteAt(address) & mask) !== 0;
  const luminance = has(DPCD.EDP_GENERAL_CAP_2, BITS.EDP_GENERAL_CAP_2.PANEL_LUMINANCE_CONTROL);
  const links = byteAt(DPCD.EDP_MSO_LINK_CAPABILITIES) & BITS.EDP_MSO_LINK_CAPABILITIES.LINKS;
  const psrCaps = byteAt(DPCD.PSR_CAPS);
  const intervalUs =
    (receiver(DPCD.TRAINING_AUX_RD_INTERVAL) & BITS.TRAINING_AUX_RD_INTERVAL.INTERVAL) * INTERVAL_UNIT_US;

  const maxRateMbps = rateOfCode(receiver(DPCD.MAX_LINK_RATE));
  const rateTableMbps = readRateTable(byteAt);
  const ratesMbps = STANDARD_RATES_MBPS.filter((rate) => rate < (maxRateMbps ?? 0));
  if (maxRateMbps) ratesMbps.push(maxRateMbps);
  for (const rate of rateTableMbps) if (!ratesMbps.includes(rate)) ratesMbps.push(rate);
  if (rateTableMbps.length > 0) ratesMbps.sort((a, b) => a - b);

  const patterns = [1, 2];
  if (laneCaps & BITS.MAX_LANE_COUNT.TPS3_SUPPORTED) patterns.push(3);
  if (spreadCaps & BITS.MAX_DOWNSPREAD.TPS4_SUPPORTED) patterns.push(4);

  return {
    revision,
    extended,
    maxRateMbps,
    rateTableMbps,
    ratesMbps,
    maxLanes: laneCaps & BITS.MAX_LANE_COUNT.LANES,
    patterns,
    enhancedFraming: (laneCaps & BITS.MAX_LANE_COUNT.ENHANCED_FRAME_CAP) !== 0,
    noHandshake: (spreadCaps & BITS.MAX_DOWNSPREAD.NO_AUX_HANDSHAKE) !== 0,
    alternateScrambler: (edpCaps & BITS.EDP_CONFIGURATION_CAP.ALTERNATE_SCRAMBLER_RESET) !== 0,
    clockRecoveryWaitUs: intervalUs === 0 || revision >= DPCD_1_4 ? 100 : intervalUs,
    equalizationWaitUs: intervalUs === 0 ? 400 : intervalUs,
    displayControl:
      (edpCaps & BITS.EDP_CONFIGURATION_CAP.DISPLAY_CONTROL) !== 0 || general !== 0 || adjustment !== 0 || luminance,
    edpRevision: byteAt(DPCD.EDP_DPCD_REV),
    selfTestPin: (general & BITS.EDP_GENERAL_CAP_1.SELF_TEST_PIN_ENABLE) !== 0,
    selfTestAux: (general & BITS.EDP_GENERAL_CAP_1.SELF_TEST_AUX_ENABLE) !== 0,
    backlight: {
      auxEnable: (general & BITS.EDP_GENERAL_CAP_1.BACKLIGHT_AUX_ENABLE) !== 0,
      auxBrightness: (adjustment & BITS.EDP_BACKLIGHT_ADJUSTMENT_CAP.BRIGHTNESS_AUX_SET) !== 0,
      twoBytes: (adjustment & BITS.EDP_BACKLIGHT_ADJUSTMENT_CAP.BRIGHTNESS_BYTE_COUNT) !== 0,
      product: (adjustment & BITS.EDP_BACKLIGHT_ADJUSTMENT_CAP.AUX_PWM_PRODUCT) !== 0,
      auxFrequency: (adjustment & BITS.EDP_BACKLIGHT_ADJUSTMENT_CAP.FREQ_AUX_SET) !== 0,
      minBits: byteAt(DPCD.EDP_PWMGEN_BIT_COUNT_CAP_MIN) & BITS.EDP_PWMGEN_BIT_COUNT_CAP_MIN.BITS,
      maxBits: byteAt(DPCD.EDP_PWMGEN_BIT_COUNT_CAP_MAX) & BITS.EDP_PWMGEN_BIT_COUNT_CAP_MAX.BITS,
    },
    selfRefresh: Math.min(byteAt(DPCD.PSR_SUPPORT), 2),
    selfRefreshSetupUs: Math.max(0, 330 - 55 * field(psrCaps, BITS.PSR_CAPS.SETUP_TIME)),
    trainsOnSelfRefreshExit: (psrCaps & BITS.PSR_CAPS.NO_TRAIN_ON_EXIT) === 0,
    alpm: has(DPCD.RECEIVER_ALPM_CAP, BITS.RECEIVER_ALPM_CAP.ALPM_CAP | BITS.RECEIVER_ALPM_CAP.AUX_LESS_CAP),
    replay: has(DPCD.PANEL_REPLAY_CAP, BITS.PANEL_REPLAY_CAP.SUPPORTED),
    fec: has(DPCD.FEC_CAPABILITY, BITS.FEC_CAPABILITY.CAPABLE),
    luminance,
    compression: readCompression(byteAt),
    ignoresTiming: (receiver(DPCD.DOWN_STREAM_PORT_COUNT) & BITS.DOWN_STREAM_PORT_COUNT.MSA_TIMING_PAR_IGNORED) !== 0,
    adjustsAfterTraining: (laneCaps & BITS.MAX_LANE_COUNT.POST_LT_ADJ_REQ_SUPPORTED) !== 0,
    // Like Linux, disregard a count that the lanes cannot have.
    segments: (links === 2 || links === 4) && links <= (laneCaps & BITS.MAX_LANE_COUNT.LANES) ? links : 1,
    crc: has(DPCD.TEST_SINK_MISC, BITS.TEST_SINK_MISC.CRC_SUPPORTED),
    vendorBacklights: {
      intel:
        byteAt(DPCD.INTEL_HDR_TCON_CAP0) > 0 && has(DPCD.INTEL_HDR_TCON_CAP1, BITS.INTEL_HDR_TCON_CAP1.BRIGHTNESS_NITS),
      amd: Object.values(BITS.AMD_SINK_EXT_CAPS).some((mask) => has(DPCD.AMD_SINK_EXT_CAPS, mask)),
    },
  };
}
