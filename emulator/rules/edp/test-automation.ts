import { isSameLink } from "../../dpcd/link-fields.ts";
import { BITS, DPCD } from "../../dpcd/registers.ts";
import { badChecksumBlocks, declaredEdidBytes } from "../../edid/edid.ts";
import { hexNumber } from "../../hex.ts";
import type { Effect } from "../../scenario/schema.ts";
import { formatLink } from "../../text.ts";
import { Deadline } from "../deadline.ts";
import { INTERRUPT_REGISTERS, REACTION_US, servesInterrupt } from "../protocol/interrupts.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";

const needs = ["wire", "hpd"] as const;

const rules = {
  unanswered: {
    id: "test-request-unanswered",
    severity: "warning",
    basis: "i915's intel_dp_handle_test_request. Many drivers leave test automation out, so this is a warning",
    needs,
    summary: "Answer a test request in TEST_RESPONSE, if only with NAK, and carry out one that was accepted.",
  },
  wrong: {
    id: "test-response-wrong",
    severity: "error",
    basis: "i915's intel_dp_autotest_link_training and intel_dp_autotest_edid",
    needs,
    trustsPanel: true,
    summary: "After accepting a test request, train the link that it names, or report the last EDID block's checksum.",
  },
} as const satisfies Record<string, Rule>;

const { ACK, NAK, EDID_CHECKSUM_WRITE } = BITS.TEST_RESPONSE;

interface Request {
  /** Undefined where the panel asks for the EDID's checksum. */
  link: Effect["requestTraining"];
  sinceUs: number;
  /** Before that, a source need not be listening for interrupts. */
  wasLinkUp: boolean;
  isAccepted: boolean;
  /** Some sources do the work first, and answer afterwards. */
  isDone: boolean;
}

function watch(context: RuleContext): Handlers {
  const { scene, model, report } = context;
  if (!model) return {};
  const { edid } = model;
  let request: Request | undefined;

  const deadline = new Deadline(context, () => {
    const what = request?.link ? "for training" : "for the EDID's checksum";
    const [seen, allowed] = request?.isAccepted
      ? [`the source accepted a test request ${what}, and did not carry it out`, "it should decline with NAK instead"]
      : [`the source did not answer a test request ${what}`, "it should write ACK or NAK to TEST_RESPONSE"];
    if (request && scene.misledUs < request.sinceUs) report(rules.unanswered, seen, allowed);
    request = undefined;
  });

  function close(): void {
    request = undefined;
    deadline.clear();
  }

  function judgeChecksum(written: number): void {
    const checksum = edid[declaredEdidBytes(edid) - 1];
    const isSound = scene.isWhole && !scene.edid?.wasDamaged && badChecksumBlocks(edid).length === 0;
    if (checksum === undefined || written === checksum || !isSound) return;
    const seen = `the source reported the EDID checksum ${hexNumber(written, 2)}`;
    report(rules.wrong, seen, `the last block ends in ${hexNumber(checksum, 2)}`);
  }

  return {
    fault({ effect, timeUs }) {
      if (effect.unplugUs !== undefined) close();
      if (!effect.requestTraining && !effect.requestEdidChecksum) return;
      // An answer could be to either of two requests, so neither is judged.
      if (request) return close();
      const link = effect.requestEdidChecksum ? undefined : effect.requestTraining;
      request = { link, sinceUs: timeUs, wasLinkUp: scene.link === "trained", isAccepted: false, isDone: false };
    },
    pulse(kind) {
      // The request's own pulse was lost in a longer one.
      if (kind === "replug") close();
    },
    read(read) {
      // Until the source has seen the interrupt, the fault is `interrupt-ignored`.
      const readsVector = read.names(DPCD.DEVICE_SERVICE_IRQ_VECTOR) || read.names(DPCD.DEVICE_SERVICE_IRQ_VECTOR_ESI0);
      if (request && (readsVector || (request.wasLinkUp && servesInterrupt(read)))) deadline.arm(REACTION_US);
    },
    write(write) {
      if (!request || scene.misledUs >= request.sinceUs) return close();
      const checksum = write.byteAt(DPCD.TEST_EDID_CHECKSUM);
      const response = write.byteAt(DPCD.TEST_RESPONSE) ?? 0;
      if (checksum !== undefined && !request.link) {
        judgeChecksum(checksum);
        request.isDone = true;
      }
      // Linux answers with the checksum bit alone, and i915 with a bare ACK where it could not read the EDID.
      if (response & (ACK | EDID_CHECKSUM_WRITE)) request.isAccepted = true;
      const owesNothing = !request.link && response === ACK;
      if (response & NAK || owesNothing || (request.isAccepted && request.isDone)) close();
    },
    onStart({ rateMbps, lanes }) {
      const link = request?.link;
      if (!request || !link || !rateMbps || !lanes) return;
      request.isDone ||= isSameLink({ rateMbps, lanes }, link);
      if (!request.isAccepted) return;
      if (!request.isDone && Math.max(scene.misledUs, scene.troubleUs) < request.sinceUs) {
        const seen = `the source accepted a test request, then trained ${formatLink(rateMbps, lanes)}`;
        report(rules.wrong, seen, `the panel asked for ${formatLink(link.rateMbps, link.lanes)}`);
      }
      close();
    },
    finish() {
      deadline.lapse();
      request = undefined;
    },
  };
}

export const testAutomation = {
  title: "Test automation",
  rules,
  reads: INTERRUPT_REGISTERS,
  writes: [[DPCD.TEST_RESPONSE, DPCD.TEST_EDID_CHECKSUM]],
  watch,
} satisfies RuleSet;
