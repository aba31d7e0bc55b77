// Checks of what a source passes in, for the library and the line protocol alike. They change nothing.
import { MAX_LANES, MAX_LEVEL } from "../dpcd/link-fields.ts";
import { InputError } from "../errors.ts";
import type { Pwm, SourceLimits, VideoMode } from "../events.ts";
import { quoted } from "../text.ts";
import type { LinkStatement } from "./port.ts";

export const SELF_REFRESH_ACTIONS = ["enter", "update", "exit"] as const;
export const PIN_NAMES = ["self-test", "dynamic-contrast"] as const;
/** About 250 years, and short of where whole microseconds stop being exact. */
export const MAX_TIME_US = 8e15;
const MAX_DDC_BYTES = 32_768;

function reject(what: string, expected: string, value: unknown): never {
  const found = typeof value === "string" ? quoted(value) : Array.isArray(value) ? "a list" : String(value);
  throw new InputError(`${what}: expected ${expected}, found ${typeof value === "function" ? "a function" : found}`);
}

export function checkNumber(what: string, value: unknown, min: number, max: number): number {
  const isInRange = typeof value === "number" && value >= min && value <= max;
  return isInRange ? value : reject(what, `a number from ${min} to ${max}`, value);
}

export function checkWhole(what: string, value: unknown, min: number, max: number): number {
  const isInRange = Number.isInteger(value) && (value as number) >= min && (value as number) <= max;
  return isInRange ? (value as number) : reject(what, `a whole number from ${min} to ${max}`, value);
}

export function checkChoice<Choice>(what: string, value: unknown, choices: readonly Choice[]): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  return reject(what, `${choices.slice(0, -1).join(", ")} or ${choices.at(-1)}`, value);
}

export function checkText(what: string, value: unknown): string {
  return typeof value === "string" ? value : reject(what, "text", value);
}

export function checkSwitch(what: string, value: unknown): boolean {
  return checkChoice(what, value, [true, false]);
}

export function checkBytes(what: string, value: unknown): Uint8Array {
  if (value instanceof Uint8Array) return value;
  // A test runner's sandbox has a Uint8Array of its own.
  if (!Array.isArray(value) && !ArrayBuffer.isView(value)) reject(what, "a Uint8Array", value);
  return Uint8Array.from(value as ArrayLike<unknown>, (byte) => checkWhole(what, byte, 0, 255));
}

type Checks = Record<string, (value: unknown) => unknown>;

/** A checked copy of the fields that `given` has. */
export function checkFields<Fields>(what: string, given: Fields, checks: Checks): Fields {
  if (typeof given !== "object" || given === null) reject(what, "an object", given);
  const copy: Record<string, unknown> = {};
  for (const key in given) {
    const check = Object.hasOwn(checks, key) ? checks[key] : undefined;
    if (!check) reject(what, `only ${Object.keys(checks).join(", ")}`, key);
    if (given[key] !== undefined) copy[key] = check(given[key]);
  }
  return copy as Fields;
}

function checkList(what: string, value: unknown, most: number, check: (entry: unknown) => number): number[] {
  if (!Array.isArray(value) || value.length === 0 || value.length > most) reject(what, `1 to ${most} values`, value);
  return value.map(check);
}

const rate = (value: unknown): number => checkWhole("rate in Mb/s", value, 1000, 20_000);
const level = (what: string) => (value: unknown) => checkWhole(what, value, 0, MAX_LEVEL);
const levels = (what: string) => (value: unknown) =>
  Array.isArray(value) ? checkList(what, value, MAX_LANES, level(what)) : level(what)(value);
const orAuto = (check: Checks[string]) => (value: unknown) => (value === "auto" ? value : check(value));

const LINK_CHECKS: Checks = {
  rateMbps: orAuto(rate),
  lanes: orAuto((value) => checkWhole("lanes", value, 0, MAX_LANES)),
  pattern: orAuto((value) => checkWhole("pattern", value, 0, 4)),
  swing: orAuto(levels("swing")),
  preEmphasis: orAuto(levels("pre-emphasis")),
  seed: (value) => checkChoice("seed", value, ["default", "alternate", "auto"]),
};

const LIMIT_CHECKS: Checks = {
  lanes: (value) => checkChoice("lanes", value, [1, 2, 4]),
  ratesMbps: (value) => checkList("rates", value, 32, rate),
  swing: level("swing"),
  preEmphasis: level("pre-emphasis"),
  patterns: (value) => checkList("patterns", value, 4, (pattern) => checkWhole("pattern", pattern, 1, 4)),
  timeoutUs: (value) => checkWhole("timeout in µs", value, 1, 1e6),
  revision: (value) => checkChoice("revision", value, [1.1, 1.2, 1.3, 1.4]),
  minLanes: (value) => checkChoice("least lanes", value, [1, 2, 4]),
};

export const checkLink = (statement: LinkStatement): LinkStatement => checkFields("link", statement, LINK_CHECKS);
export const checkLimits = (limits: SourceLimits): SourceLimits => checkFields("source", limits, LIMIT_CHECKS);

export function checkVideo(mode: VideoMode): VideoMode {
  const hActive = checkWhole("active pixels", mode?.hActive, 1, 65_536);
  const vActive = checkWhole("active lines", mode.vActive, 1, 65_536);
  const checked: VideoMode = {
    clockKhz: checkWhole("pixel clock in kHz", mode.clockKhz, 1, 1e8),
    hActive,
    hTotal: checkWhole("total pixels", mode.hTotal, hActive, 131_072),
    vActive,
    vTotal: checkWhole("total lines", mode.vTotal, vActive, 131_072),
    bitsPerColor: checkChoice("bits per colour", mode.bitsPerColor, [6, 8, 10, 12, 14, 16]),
  };
  const { dscBpp, slices, vTotalMax, segments } = mode;
  if (dscBpp !== undefined) checked.dscBpp = checkNumber("compressed bits per pixel", dscBpp, 1, 64);
  if (slices !== undefined) checked.slices = checkWhole("slices", slices, 1, 24);
  if (vTotalMax !== undefined) checked.vTotalMax = checkWhole("most total lines", vTotalMax, checked.vTotal, 1 << 20);
  if (segments !== undefined) checked.segments = checkChoice("segments", segments, [1, 2, 4]);
  if (slices !== undefined && dscBpp === undefined) {
    throw new InputError("slices: only a compressed stream has them, so give its bits per pixel too");
  }
  return checked;
}

export function checkPwm(pwm: Pwm): Pwm {
  return {
    hz: checkNumber("PWM frequency in Hz", pwm?.hz, 0.001, 1e9),
    percent: checkNumber("PWM duty", pwm.percent, 0, 100),
  };
}

export function checkDdc(address: number, count: number): void {
  checkWhole("7-bit I2C address", address, 0, 0x7f);
  checkWhole("count to read", count, 0, MAX_DDC_BYTES);
}
