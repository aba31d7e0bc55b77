// The parts that profiles and scenarios share. Schemas only check: defaults are applied where values are used.
import { z } from "zod";
import { DPCD_SIZE } from "../aux-channel.ts";
import { addressName, isLiveStatus, registerAt } from "../dpcd/describe.ts";
import { MAX_LEVEL, RATE_CODE_MBPS, rateOfCode } from "../dpcd/link-fields.ts";
import { resolveAddress } from "../dpcd/registers.ts";
import { EDID_BLOCK_BYTES } from "../edid/edid.ts";
import { parseHex } from "../hex.ts";

const MAX_EDID_BLOCKS = 256;
const MAX_LIST_ENTRIES = 4096;
const RATE_HINT = "expected a rate in Mb/s, such as 1620, 2700, 5400 or 8100";

export const version = z.literal(1, { error: "expected the format's version: the number 1" });
export const text = z.string().max(2000);
export const name = z.string().min(1).max(200);
export const durationUs = z.int().min(0);
export const byte = z.int().min(0).max(255);
export const lane = z.int().min(0).max(3);
export const laneCount = z.literal([1, 2, 4]);
export const pattern = z.literal([1, 2, 3, 4]);
export const rateMbps = z.int(RATE_HINT).min(1000, RATE_HINT).max(13_107);
export const codedRateMbps = z
  .int(RATE_HINT)
  .refine((rate) => rateOfCode(rate / RATE_CODE_MBPS) !== undefined, RATE_HINT);
export const origin = z
  .enum(["datasheet", "seen", "assumed"])
  .describe("Where the figures come from: a datasheet, a dump or log of the real panel, or a guess.");

export const list = <Entry extends z.ZodType>(entry: Entry): z.ZodArray<Entry> => z.array(entry).max(MAX_LIST_ENTRIES);

export const hexBytes = z
  .string()
  .refine((hex) => parseHex(hex)?.length, 'expected bytes as pairs of hex digits, such as "11 0a 82"');

export const edid = hexBytes
  .refine(
    (hex) => {
      const blocks = (parseHex(hex)?.length ?? 0) / EDID_BLOCK_BYTES;
      return Number.isInteger(blocks) && blocks <= MAX_EDID_BLOCKS;
    },
    { error: ({ input }) => `expected 1 to 256 blocks of 128 bytes, found ${parseHex(String(input))?.length} bytes` },
  )
  .describe("The EDID in hex, served byte for byte.");

const ADDRESS_HINT = "expected an address from 0x00000 to 0xfffff, or a register's name such as LINK_BW_SET";
export const address = z.union([z.int(), z.string()], { error: ADDRESS_HINT }).refine((given) => {
  const resolved = resolveAddress(given);
  return resolved !== undefined && resolved >= 0 && resolved < DPCD_SIZE;
}, ADDRESS_HINT);

export const dpcd = list(
  z
    .strictObject({ address, bytes: hexBytes, origin: origin.optional(), note: text.optional() })
    .superRefine((span, context) => {
      const start = resolveAddress(span.address) ?? 0;
      const addresses = Array.from(parseHex(span.bytes) ?? [], (_, i) => start + i);
      const live = addresses.find((at) => isLiveStatus(at) && !registerAt(at)?.mayBePreset);
      const refuse = (message: string): void => context.addIssue({ code: "custom", path: ["bytes"], message });
      if (live !== undefined) refuse(`expected no status register: the panel keeps ${addressName(live)} itself`);
      if (start + addresses.length > DPCD_SIZE) refuse("expected bytes that end by address 0xfffff");
    }),
).describe("Register values after power-on. A later entry overrides an earlier one.");

export const capabilities = z
  .strictObject({
    revision: z.literal([1.1, 1.2, 1.3, 1.4]).describe("The DPCD revision."),
    maxRateMbps: z
      .union([z.literal(0), codedRateMbps], RATE_HINT)
      .describe("MAX_LINK_RATE. 0 leaves only the rate table."),
    legacyMaxRateMbps: codedRateMbps.describe("A lower rate for 0x001 alone. The true one is then only at 0x2201."),
    rateTableMbps: z.array(rateMbps.max(13_107)).max(8).describe("The eDP 1.4 rate table. Empty removes it."),
    maxLanes: laneCount,
    patterns: z.array(pattern).describe("The training patterns. 1 and 2 are always there."),
    trainingIntervalMs: z.literal([0, 4, 8, 12, 16]),
    extended: z.boolean().describe("Whether the capabilities also stand at 0x2200."),
    noHandshake: z.boolean().describe("Whether a source may train without AUX traffic."),
    alternateScrambler: z.boolean(),
  })
  .partial()
  .describe("Capabilities by name. They are applied before this file's own `dpcd`.");

const levelStep = z.int().min(0).max(MAX_LEVEL).optional();
const level = z
  .strictObject({ swing: levelStep, preEmphasis: levelStep })
  .refine(
    ({ swing = 0, preEmphasis = 0 }) => swing + preEmphasis <= MAX_LEVEL,
    "expected swing plus preEmphasis of at most 3",
  );
const need = z.union([level, z.literal("never")], { error: "expected {swing, preEmphasis}, each 0 to 3, or never" });

export const channel = list(
  z
    .strictObject({
      ratesMbps: z.array(rateMbps).describe("Only at these rates."),
      laneCounts: z.array(laneCount).describe("Only at these link widths."),
      lanes: z.array(lane).describe("Only on these lanes."),
      patterns: z.array(pattern).describe("Only under these training patterns."),
      clockRecovery: need.describe(
        "The least drive level at which the lane recovers its clock, and keeps it under later patterns.",
      ),
      equalization: need.describe("The least drive level at which the lane equalises."),
      aligns: z.boolean().describe("False keeps the lanes from ever aligning."),
      request: z
        .union([level, z.enum(["need", "step", "alternate"])], {
          error: "expected need, step, alternate or {swing, preEmphasis}",
        })
        .describe("What the lane asks for: its need, one step towards it, two levels in turn, or a fixed level."),
    })
    .partial(),
).describe("What each lane needs in order to lock. A later entry overrides an earlier one, field by field.");

export const behavior = z
  .strictObject({
    replyDelayUs: durationUs.describe("From a request's end to its reply. Default 20."),
    hpdDelayUs: durationUs.describe("From VDD to HPD and AUX. Default: the datasheet's longest, or 200,000."),
    blackDelayUs: durationUs.describe("From VDD to black video. Default: the datasheet's longest, or 200,000."),
    pictureDelayUs: durationUs.describe("From valid video to a picture. Default: the datasheet's longest, or 50,000."),
    wakeUs: durationUs.describe("How long AUX stays silent after the first request in D3. Default 0."),
    minOffUs: durationUs.describe("After less time than this without VDD, the panel does not start. Default 0."),
    auxBrightness: z
      .enum(["works", "only", "dark"])
      .describe("only: the PWM pin is not wired. dark: the backlight goes out once AUX sets the brightness."),
  })
  .partial()
  .describe("How the panel really behaves, whatever its datasheet allows.");
