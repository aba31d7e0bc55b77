// The lines of a trace. The compiler holds this to the events in emulator/events.ts.
import { z } from "zod";
import { PSR_STATE } from "../../../emulator/dpcd/registers.ts";
import { EVIDENCE, type SelfRefreshState, type SinkEvent } from "../../../emulator/events.ts";
import { parseHex } from "../../../emulator/hex.ts";
import { profileSchema } from "../../../emulator/profile/schema.ts";
import { channel, dpcd } from "../../../emulator/profile/schema-parts.ts";
import { effectSchema } from "../../../emulator/scenario/schema.ts";
import { PHASES } from "../../../emulator/scenario/vocabulary.ts";
import { PIN_NAMES, SELF_REFRESH_ACTIONS } from "../../../emulator/sink/arguments.ts";

const figure = z.number().min(0).max(Number.MAX_SAFE_INTEGER);
const size = z.int().min(1);
const flag = z.boolean();
const text = z.string();
const levels = z.union([figure, z.array(figure).max(4)]);
const bytes = text.transform((hex, context) => {
  const parsed = parseHex(hex);
  if (!parsed) context.addIssue("expected bytes in hex");
  return parsed ?? z.NEVER;
});

/** A profile with a scenario laid over it may have longer lists than either could. */
const layeredProfile = profileSchema.safeExtend({
  dpcd: z.array(dpcd.element).optional(),
  channel: z.array(channel.element).optional(),
});

const event = <Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  z.object({ type: z.literal(type), timeUs: figure, ...shape });

export const eventSchema: z.ZodType<SinkEvent> = z.discriminatedUnion(
  "type",
  [
    event("start", {
      clock: z.enum(["virtual", "real", "board", "log"]),
      evidence: z.array(z.enum(EVIDENCE)),
      panel: layeredProfile.optional(),
      scenario: z.object({ name: text, lawful: flag }).optional(),
      bootRegisters: effectSchema.shape.registers,
      powered: flag.optional(),
      waived: z.array(text).optional(),
    }),
    event("aux", {
      startUs: figure,
      endUs: figure,
      request: bytes,
      reply: bytes.nullable(),
      late: flag.optional(),
      fault: text.optional(),
    }),
    event("ddc", { address: figure, written: bytes, read: bytes.nullable() }),
    event("vdd", { on: flag, rampUs: figure.optional() }),
    event("video", {
      mode: z
        .object({ clockKhz: size, hActive: size, hTotal: size, vActive: size, vTotal: size, bitsPerColor: size })
        .extend(z.object({ dscBpp: figure, slices: size, vTotalMax: size, segments: size }).partial().shape)
        .nullable(),
    }),
    event("transmitter", {
      transmitter: z
        .object({
          rateMbps: figure,
          lanes: z.int().min(0).max(4),
          pattern: figure,
          swing: levels,
          preEmphasis: levels,
          seed: z.enum(["default", "alternate"]),
        })
        .partial(),
    }),
    event("source", {
      limits: z
        .object({
          lanes: figure,
          ratesMbps: z.array(figure),
          swing: figure,
          preEmphasis: figure,
          patterns: z.array(figure),
          timeoutUs: figure,
          revision: figure,
          minLanes: figure,
        })
        .partial(),
    }),
    event("backlight", { on: flag }),
    event("pwm", { pwm: z.object({ hz: figure, percent: figure }).nullable() }),
    event("pin", { pin: z.enum(PIN_NAMES), on: flag }),
    event("psr", { action: z.enum(SELF_REFRESH_ACTIONS) }),
    event("replay", { action: z.enum(SELF_REFRESH_ACTIONS) }),
    event("power", { state: z.enum(["off", "starting", "D0", "D3", "unplugged"]) }),
    event(
      "wire",
      z.object({ halfBitNs: figure, zeros: figure, hasStop: flag, isWhole: flag, collides: flag }).partial().shape,
    ),
    event("bench", { speedUp: figure.optional(), isCut: flag.optional() }),
    event("hpd", { high: flag }),
    event("link", { state: z.enum(PHASES), rateMbps: figure, lanes: z.int().min(0).max(31), lost: flag.optional() }),
    event("picture", { picture: z.enum(["none", "black", "static", "video", "self-refresh", "self-test"]) }),
    event("light", { enabled: flag, lit: flag, percent: figure.nullable() }),
    event("self-refresh", { state: z.enum(Object.keys(PSR_STATE) as SelfRefreshState[]) }),
    event("fault", { name: text, effect: effectSchema }),
    event("gap", { dropped: figure, reason: text }),
    event("finding", {
      finding: z.object({
        rule: text,
        severity: z.enum(["error", "warning"]),
        timeUs: figure,
        message: text,
        seen: text,
        allowed: text,
        basis: text,
        count: figure,
      }),
    }),
    event("end", {
      verdict: z
        .object({ isCut: flag, isLenient: flag, raised: z.array(text), setAside: z.array(text) })
        .partial()
        .optional(),
    }),
  ],
  { error: "expected a known type of event" },
);
