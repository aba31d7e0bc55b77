// Every choice that the test source makes. The defaults are a correct source; one changed value is one variation or bug.
import type { Pwm, SourceLimits, VideoMode } from "../../../emulator/events.ts";
import type { SourcePort } from "../../../emulator/sink/port.ts";
import type { Access } from "./access.ts";

/** For a stray action at one point of the sequence. */
type Hook = (port: SourcePort, access: Access) => void;

export const CORRECT = {
  /** What it states with `source`. */
  limits: undefined as SourceLimits | undefined,

  silenceTries: 48,
  deferTries: 32,
  pauseUs: 500,
  readSize: 16,
  edidReadSize: 16,
  /** Linux's probe before each read, and every status read twice. */
  throwAwayReads: false,
  /** In place of waiting for HPD. */
  pollsAux: false,
  /** Reads status from the copies at 0x2002. */
  usesEsi: false,
  wakes: true,
  checksEdid: true,

  order: "highest-first" as "highest-first" | "lowest-first",
  fallback: "full" as "full" | "rate-only" | "none",
  /** How often it runs through its whole list of links. */
  passes: 1,
  /** Tried first, whatever the panel advertises. */
  firstLink: undefined as { rateMbps: number; lanes: number } | undefined,
  writes: "burst" as "burst" | "levels-first" | "pattern-first" | "lane-by-lane" | "all-four-lanes" | "whole-block",
  /** Off, it only reads again where the levels stay the same. */
  rewritesLevels: true,
  configuresFirst: true,
  alwaysEnhancedFraming: false,
  /** Says what it transmits, with `link`. */
  statesTransmitter: false,
  /** Changes each such statement. */
  transmits: (statement: Parameters<SourcePort["link"]>[0]) => statement,
  seed: "as-advertised" as "as-advertised" | "always-alternate" | "never-written",
  /** The equalisation pattern, where not the best that is advertised. */
  pattern: undefined as number | undefined,
  patternByte: (pattern: number): number => (pattern === 4 ? 7 : pattern === 0 ? 0 : 0x20 | pattern),
  recoversClock: true,
  checksClock: true,
  readsStatus: true,
  watchesClockInEqualization: true,
  endsTraining: "always" as "always" | "on-success" | "after-video" | "never",
  /** In place of the advertised waits. */
  clockWaitUs: undefined as number | undefined,
  equalizationWaitUs: undefined as number | undefined,
  /** Also reads the status at once, before the wait. */
  peeks: false,
  triesAtOneLevel: 5,
  clockTries: 10,
  equalizationTries: 5,
  requests: "each" as "each" | "highest" | "lane-0" | "first-pair" | "swing-only" | "none" | "never-lower",
  topSwing: 3,
  topPreEmphasis: 3,
  /** Which of the two gives way when their sum is over 3. */
  givesWay: "pre-emphasis" as "swing" | "pre-emphasis" | "neither",
  flags: "own-limit" as "own-limit" | "sum-too" | "none",

  riseUs: 2000,
  fallUs: 2000,
  offUs: 1_300_000,
  /** Drives an LVDS panel without its bridge. */
  isDirect: false,
  beforeVideoUs: 0,
  sendsVideoUntrained: false,
  mode: (listed: VideoMode): VideoMode => listed,
  checksBandwidth: true,
  videoToLightUs: 200_000,
  lightToVideoUs: 200_000,
  darkensFirst: true,
  videoToVddUs: 1000,
  pwm: { hz: 1000, percent: 80 } as Pwm,
  pwmGapUs: 10_000,
  stopsPwm: true,
  /** Where the panel has it. */
  auxBrightness: false,
  brightness: (bits: number): number => 2 ** bits - 1,

  /** How often it looks at HPD. */
  hpdPollUs: 5000,
  interrupts: "serve" as "serve" | "ignore" | "read-only" | "vector-only" | "clock-only" | "always-retrain",
  servesReplugs: true,
  stopsVideoToRetrain: false,
  testRequests: "serve" as "serve" | "decline" | "ignore" | "accept-only" | "own-link" | "wrong-checksum",
  /** The version of self refresh to use, where the panel has any. */
  selfRefresh: 0,
  enablesSelfRefresh: true,
  enablesAlpm: true,
  capturesFrame: false,
  servesSelfRefreshErrors: true,
  checksLinkAfterSelfRefresh: true,

  beforePower: undefined as Hook | undefined,
  afterProbe: undefined as Hook | undefined,
  afterVideo: undefined as Hook | undefined,
};

export type Habits = typeof CORRECT;
