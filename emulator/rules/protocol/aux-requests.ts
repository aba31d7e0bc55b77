import { DEFAULT_TIMEOUT_US, HEADER_BYTES, keepsI2cOpen, MAX_DATA_BYTES, type RequestKind } from "../../aux-channel.ts";
import type { Alarm } from "../../clock.ts";
import { addressName } from "../../dpcd/describe.ts";
import { BITS, DPCD, POWER_STATE } from "../../dpcd/registers.ts";
import type { Severity } from "../../events.ts";
import { hexNumber, toHex } from "../../hex.ts";
import { formatDuration } from "../../text.ts";
import { type Handlers, type Rule, type RuleContext, type RuleSet, standard } from "../rule.ts";
import type { Transaction } from "../transaction.ts";

const SILENCE_TRIES = 4;
const DEFER_TRIES = 8;
const WAKE_US = 20_000;
const REQUIRED_WAKE_US = 1000;
/** Linux's retries, nested three deep, come to under half of this. */
const MAX_TRIES = 1000;
/** A request that has not come again after this long has been given up. */
const GIVEN_UP_US = 1_000_000;
const MAX_OPEN_REQUESTS = 8;
/** Where drivers aim the one-byte read whose only job is to wake a sink. */
const PROBES = [DPCD.DPCD_REV, DPCD.TRAINING_PATTERN_SET, DPCD.SINK_COUNT, DPCD.LANE0_1_STATUS, DPCD.SET_POWER];

const rules = {
  malformed: {
    id: "aux-malformed",
    severity: "error",
    basis: standard("2.4.1.1 and 2.4.3"),
    isCause: true,
    needs: [],
    summary:
      "Send only well-formed requests: a defined command, at most 16 bytes, and as much data as the length says.",
  },
  timeout: {
    id: "aux-timeout-short",
    severity: "error",
    basis: standard("2.4.2"),
    isCause: true,
    needs: ["wire"],
    summary: "Wait at least 400 µs for a reply.",
  },
  silence: {
    id: "aux-no-retry",
    severity: "error",
    basis: `${standard("2.3.4")}. For a malformed reply, only Linux's drm_dp_dpcd_access`,
    isCause: true,
    needs: ["wire"],
    trustsPanel: true,
    summary:
      "Retry at least three times after no reply. After a malformed reply, or where the link then trained without the read, this is a warning. Exempt are a throw-away read, a request that only closes I2C, and any while HPD is low or after a replug.",
  },
  defer: {
    id: "aux-defer-no-retry",
    severity: "error",
    basis: `${standard("3.5.1.3.2")}, for training; DisplayPort 1.2, as Linux's drm_dp_i2c_do_msg cites it, for I2C. Otherwise only Linux's drm_dp_dpcd_access, which tries 32 times`,
    isCause: true,
    needs: ["wire"],
    trustsPanel: true,
    summary:
      "Sit out seven DEFERs in a row. For a native request outside training this is a warning. For an I2C request of up to one byte, Linux's seven tries in all will do.",
  },
  wake: {
    id: "wake-no-retry",
    severity: "error",
    basis: `${standard("5.1.5")}. The 1 ms is required; the 20 ms is a note on what an embedded sink may take`,
    isCause: true,
    needs: ["wire"],
    trustsPanel: true,
    summary: "Keep trying for 1 ms when a panel in D3 does not answer. Giving up before 20 ms is a warning.",
  },
  unbounded: {
    id: "aux-retry-unbounded",
    severity: "warning",
    basis: "Linux's drm_dp_dpcd_access stops at 32 tries. The limit here is our own",
    needs: ["wire"],
    summary: "Give a request up before its thousandth try.",
  },
} as const satisfies Record<string, Rule>;

/** A request that has failed, and has not succeeded since. */
interface OpenRequest {
  kind: RequestKind;
  address: number;
  length: number;
  firstByte: number | undefined;
  tries: number;
  defers: number;
  /** The tries since the last DEFER, and whether the latest got no reply at all. */
  unsound: number;
  endsInSilence: boolean;
  isInTraining: boolean;
  /** The end of the last request, which is where the source went wrong if it gives up. */
  failedUs: number;
  firstUs: number;
  lastUs: number;
  /** A source may take a NACK or a short reply as final, and silence from a panel that is not up. */
  needsRetry: boolean;
  /** It is meant to wake a panel that has not answered since it went to D3. */
  isWaking: boolean;
  /** A read that the source trained the link without, so it may never have wanted the answer. */
  wasNeedless: boolean;
}

/** A source polls for the end of a deferred I2C write with write-status requests. */
const kindOf = ({ kind }: Transaction): RequestKind | undefined => (kind === "i2c-status" ? "i2c-write" : kind);

function repeats(transaction: Transaction, open: OpenRequest): boolean {
  if (kindOf(transaction) !== open.kind) return false;
  if (open.kind === "native-read") return transaction.names(open.address);
  if (open.kind !== "native-write") return transaction.address === open.address;
  return transaction.names(open.address) && transaction.data(open.address - transaction.address) === open.firstByte;
}

function nameOf({ kind, address }: OpenRequest): string {
  if (kind === "native-read") return `a read of ${addressName(address)}`;
  if (kind === "native-write") return `a write to ${addressName(address)}`;
  return `an I2C ${kind === "i2c-read" ? "read from" : "write to"} ${hexNumber(address, 2)}`;
}

const isRetryable = ({ answer }: Transaction): boolean => answer !== "ack" && !answer.endsWith("nack");
const isProbe = ({ kind, length, address }: OpenRequest): boolean =>
  kind === "native-read" && length === 1 && PROBES.includes(address);
const asksForSleep = ({ kind, address, firstByte = 0 }: OpenRequest): boolean =>
  kind === "native-write" && address === DPCD.SET_POWER && (firstByte & BITS.SET_POWER.STATE) !== POWER_STATE.D0;

function judgeGivingUp({ report }: RuleContext, open: OpenRequest): void {
  const { tries, defers, unsound, failedUs } = open;
  const gaveUp = `the source gave up ${nameOf(open)}`;
  const after = (count: number): string => `after ${count} ${count === 1 ? "try" : "tries"}`;
  const unless = (isRequired: boolean): Severity => (isRequired && !open.wasNeedless ? "error" : "warning");
  const isI2c = open.kind.startsWith("i2c");
  const wakingUs = open.lastUs - open.firstUs;
  if (defers === tries && tries < DEFER_TRIES - (isI2c && open.length <= 1 ? 1 : 0)) {
    const seen = `${gaveUp} ${after(tries)} met by DEFER`;
    report(
      rules.defer,
      seen,
      "a source must sit out seven DEFERs in a row",
      unless(isI2c || open.isInTraining),
      failedUs,
    );
  } else if (unsound > 0 && unsound < SILENCE_TRIES && tries < DEFER_TRIES) {
    const seen = `${gaveUp} ${after(unsound)} without a sound reply`;
    report(rules.silence, seen, "a source must retry at least three times", unless(open.endsInSilence), failedUs);
  } else if (open.isWaking && wakingUs < WAKE_US && !asksForSleep(open)) {
    const seen = `${gaveUp} ${formatDuration(wakingUs)} after it began to wake the panel`;
    const severity = wakingUs < REQUIRED_WAKE_US ? "error" : "warning";
    report(rules.wake, seen, "an embedded panel may take 20 ms to answer from D3", severity, failedUs);
  }
}

function watch(context: RuleContext): Handlers {
  const { scene, clock, start, report } = context;
  let streak: { open: unknown; count: number } | undefined;
  let opened: OpenRequest[] = [];
  let alarm: Alarm | undefined;
  /** The last transaction's request and end, if it got no reply. */
  let unanswered: { sentUs: number; endUs: number } | undefined;
  /** When the source began to wake a panel that is still silent. */
  let wakeStartUs: number | undefined;
  /** Since VDD came on. A source may drop whatever it is doing when it learns of that, which may be much later. */
  let hasSeemedGone = false;
  let isHpdLow = false;

  function forget(): void {
    clock.cancel(alarm);
    alarm = undefined;
    opened = [];
  }

  function excuse(): void {
    hasSeemedGone = true;
    for (const open of opened) open.needsRetry = false;
  }

  function finish(): void {
    // A source that has tried a later request in full knows how to retry, and has found the panel dead.
    const lastInFull = opened.findLastIndex(({ tries }) => tries >= DEFER_TRIES);
    for (const open of opened.slice(Math.max(lastInFull, 0))) if (open.needsRetry) judgeGivingUp(context, open);
    forget();
  }

  function awaitRetry(): void {
    const leftUs = Math.max(...opened.map((open) => open.lastUs)) + GIVEN_UP_US - clock.nowUs;
    if (leftUs > 0) alarm = clock.after(leftUs, awaitRetry);
    else finish();
  }

  function noteFailure(transaction: Transaction, kind: RequestKind): void {
    const { address, length, answer, event } = transaction;
    const isWaking = scene.power === "D3" && answer === "silence" && !scene.wasUnplugged;
    if (isWaking) wakeStartUs ??= event.startUs;
    let open = opened.find((other) => repeats(transaction, other));
    if (!open) {
      const firstByte = event.request[HEADER_BYTES];
      const firstUs = wakeStartUs ?? event.startUs;
      open = {
        kind,
        address,
        length,
        firstByte,
        tries: 0,
        defers: 0,
        unsound: 0,
        endsInSilence: false,
        isInTraining: scene.training.current !== undefined,
        failedUs: 0,
        firstUs,
        lastUs: 0,
        needsRetry: false,
        wasNeedless: false,
        isWaking,
      };
      if (opened.push(open) > MAX_OPEN_REQUESTS) opened.shift();
    }
    open.length = Math.max(open.length, length);
    open.lastUs = event.endUs;
    open.needsRetry = isRetryable(transaction) && scene.isRunning && !hasSeemedGone && !isHpdLow;
    open.failedUs = event.timeUs;
    open.endsInSilence = answer === "silence";
    open.unsound = answer.endsWith("defer") ? 0 : open.unsound + 1;
    if (answer.endsWith("defer")) open.defers++;
    open.tries++;
    // A driver that moves on to other requests in between has given this one up each time.
    streak = { open, count: streak?.open === open ? streak.count + 1 : 1 };
    if (streak.count === MAX_TRIES && scene.isRunning) {
      report(
        rules.unbounded,
        `${nameOf(open)} failed ${MAX_TRIES} times in a row`,
        "a source should give up in the end",
      );
    }
    if (!alarm && start.clock !== "real") awaitRetry();
  }

  return {
    failure(transaction) {
      const { request, timeUs, endUs } = transaction.event;
      const kind = kindOf(transaction);
      if (kind === undefined) {
        const shown = toHex(request.subarray(0, HEADER_BYTES + MAX_DATA_BYTES + 1), " ") || "of no bytes";
        const allowed = "a request has a defined command, a length of at most 16, and for a write that much data";
        report(rules.malformed, `the request ${shown} is malformed`, allowed);
        return;
      }
      if (!start.evidence.includes("wire")) return;
      scene.isFollowingRetries = true;
      if (transaction.answer === "silence" && start.clock !== "real") unanswered = { sentUs: timeUs, endUs };
      const onlyCloses = transaction.length === 0 && !keepsI2cOpen(request);
      if (!onlyCloses) noteFailure(transaction, kind);
    },
    followUp(transaction) {
      const waitedUs = unanswered && Math.max(unanswered.endUs, transaction.event.startUs) - unanswered.sentUs;
      if (waitedUs !== undefined && Math.round(waitedUs) < DEFAULT_TIMEOUT_US) {
        const seen = `the source waited ${formatDuration(waitedUs)} for a reply`;
        report(rules.timeout, seen, `it must wait at least ${DEFAULT_TIMEOUT_US} µs`);
      }
      unanswered = undefined;
      if (!transaction.hasFailed) streak = undefined;

      opened = opened.filter((open) => (repeats(transaction, open) ? transaction.hasFailed : !isProbe(open)));
      if (transaction.answer !== "silence") {
        wakeStartUs = undefined;
        for (const open of opened) open.isWaking = false;
      }
      if (opened.length === 0) forget();
      scene.isFollowingRetries = opened.length > 0 || wakeStartUs !== undefined;
    },
    link({ state }) {
      if (state === "trained") for (const open of opened) open.wasNeedless = open.kind === "native-read";
    },
    power({ state }) {
      if (state !== "D0") wakeStartUs = undefined;
      if (state === "unplugged") excuse();
      if (state === "off") hasSeemedGone = false;
    },
    hpd({ high }) {
      isHpdLow = !high;
    },
    pulse(kind) {
      if (kind === "replug") excuse();
    },
    finish,
  };
}

export const auxRequests = { title: "AUX requests", rules, watch } satisfies RuleSet;
