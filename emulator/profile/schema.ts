import { z } from "zod";
import { behavior, capabilities, channel, dpcd, edid, list, name, origin, text, version } from "./schema-parts.ts";

const figure = z.number().min(0);
const range = z.strictObject({ min: figure, typical: figure, max: figure }).partial();

const step = z.strictObject({
  name: name.describe("The datasheet's own name for it, such as T12."),
  minMs: figure.optional().describe("The least time. With neither limit, only the order is judged."),
  maxMs: figure.optional().describe("The longest time."),
  inferred: z.boolean().optional().describe("The limit is the datasheet's, but what it measures is inferred."),
});

const sequence = z
  .strictObject({
    vddRise: step.describe("How long VDD takes to rise (T1)."),
    vddToBlack: step.describe("From VDD to the panel's own black video (T2). The default panel takes its maxMs."),
    vddToHpd: step.describe("From VDD to HPD (T3). The default panel takes its maxMs."),
    vddToVideo: step.describe("From VDD to the source's video, on an LVDS panel without a bridge."),
    videoToPicture: step.describe("From valid video to the picture (T7). The default panel takes its maxMs."),
    videoToBacklight: step.describe("From valid video to the backlight (T8)."),
    pwmToBacklight: step.describe("From the start of PWM to backlight enable (T15)."),
    backlightOffToPwmOff: step.describe("From backlight disable to the end of PWM (T16)."),
    backlightOffToVideoOff: step.describe("From a dark backlight to the end of video (T9)."),
    videoOffToVddOff: step.describe("From the end of video to VDD off (T10)."),
    vddFall: step.describe("How long VDD takes to fall (T11)."),
    offTime: step.describe("How long VDD stays off (T12)."),
  })
  .partial();

const datasheet = z
  .strictObject({
    origin,
    bitsPerColor: z.int().min(6).max(16).describe("The panel's depth, where its EDID states none."),
    whiteNits: figure.describe("The luminance of white, in cd/m², for the estimate in `state`."),
    whiteAtPercent: z.number().min(1).max(100).describe("The PWM duty at which whiteNits holds. Default 100."),
    timing: z
      .strictObject({ clockKhz: range, hTotal: range, vTotal: range, refreshHz: range })
      .partial()
      .describe("Judges every mode that the EDID does not list."),
    sequence: sequence.describe("The power sequence. A step that is left out is not judged."),
    pwm: z.strictObject({
      minHz: figure.describe("The lowest frequency."),
      maxHz: figure.describe("The highest frequency."),
      minPercent: figure.describe("The lowest duty, other than 0."),
      slow: z
        .strictObject({ belowHz: figure, minPercent: figure })
        .optional()
        .describe("A lower duty at low frequency."),
      advisory: z.boolean().optional().describe("The figures are advice, so breaking them is a warning."),
    }),
    selfTestPin: z.boolean().describe("Whether the panel has this pin."),
    dynamicContrastPin: z.boolean().describe("Whether the panel has this pin."),
    dynamicContrastPercent: z
      .strictObject({ min: figure, max: figure })
      .describe("The share of the brightness that dynamic contrast leaves."),
    facts: z.record(name, text).describe("Figures that `show` prints and no rule uses."),
  })
  .partial();

export const profileSchema = z
  .strictObject({
    $schema: text.optional(),
    version,
    name,
    aliases: list(name).optional(),
    description: text.optional(),
    extends: name.optional().describe("A built-in panel to start from."),
    interface: z.enum(["edp", "lvds"]).optional().describe("An LVDS panel also answers on plain DDC. Default edp."),
    edid: edid.optional(),
    edidOrigin: origin.optional(),
    capabilities: capabilities.optional(),
    dpcd: dpcd.optional(),
    channel: channel.optional(),
    behavior: behavior.optional(),
    datasheet: datasheet.optional().describe("The limits that a source is judged by. Replaces the extended panel's."),
    datasheetChanges: datasheet
      .extend({
        pwm: datasheet.shape.pwm.unwrap().partial().optional(),
        sequence: z.partialRecord(sequence.keyof(), step.partial()).optional(),
      })
      .optional()
      .describe("Figures to change in the extended panel's datasheet, with the fields of `datasheet`. The rest stay."),
  })
  .superRefine((profile, context) => {
    if (profile.extends !== undefined) return;
    const missing = (field: string, message: string): void =>
      context.addIssue({ code: "custom", path: [field], message });
    if (profile.datasheetChanges) missing("datasheetChanges", "expected `extends` beside it; or else use `datasheet`");
    if (profile.edid === undefined) missing("edid", "expected the EDID in hex, or `extends` with a built-in panel");
    if (!profile.dpcd && !profile.capabilities) missing("dpcd", "expected `dpcd`, `capabilities` or `extends`");
  })
  .meta({ title: "edp-sink panel profile" });

/** A panel, as data. */
export type Profile = z.infer<typeof profileSchema>;
export type Datasheet = z.infer<typeof datasheet>;
export type SequenceStep = z.infer<typeof step>;
export type StepName = keyof z.infer<typeof sequence>;
export type DpcdSpan = z.infer<typeof dpcd>[number];
export type ChannelEntry = z.infer<typeof channel>[number];
export type CapabilityChanges = z.infer<typeof capabilities>;
export type Behavior = z.infer<typeof behavior>;
export type Origin = z.infer<typeof origin>;
