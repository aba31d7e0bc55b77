// The words of a scenario that the panel also needs, apart from the schema so that it runs without zod.

export const PHASES = ["idle", "clock-recovery", "equalization", "trained"] as const;

/** `ready` is the rise of HPD after power-on; `sleep` and `wake` are the moves to and from D3. */
export const MOMENTS = [
  "start",
  "power-on",
  "ready",
  "sleep",
  "wake",
  "clock-recovery",
  "equalization",
  "trained",
  "video",
  "self-refresh",
  "power-off",
] as const;
export type Moment = (typeof MOMENTS)[number];

/** `empty` is an ACK with no data; `malformed` has the reserved reply code. */
export const REFUSALS = ["silence", "nack", "defer", "i2c-nack", "i2c-defer", "empty", "malformed"] as const;

export const SELF_REFRESH_ERRORS = [
  "link-crc",
  "storage",
  "vsc-packet",
  "internal",
  "capability-change",
  "alpm-lock-timeout",
] as const;
export type SelfRefreshError = (typeof SELF_REFRESH_ERRORS)[number];

const HPD_EFFECTS = [
  "hpdLowUs",
  "hpdHighUs",
  "unplugUs",
  "selfRefreshError",
  "requestTraining",
  "requestEdidChecksum",
] as const;

export const movesHpd = (effect: Partial<Record<(typeof HPD_EFFECTS)[number], unknown>>): boolean =>
  HPD_EFFECTS.some((key) => effect[key]);
