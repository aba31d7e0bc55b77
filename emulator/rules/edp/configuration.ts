import { addressName } from "../../dpcd/describe.ts";
import { BITS, DPCD, REGISTER_LIST } from "../../dpcd/registers.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";

const rules = {
  unadvertised: {
    id: "feature-unadvertised",
    severity: "error",
    basis: "Linux's drm_dp.h, which pairs each of these bits with a capability; i915 and amdgpu ask that first",
    needs: [],
    trustsPanel: true,
    summary:
      "Enable DSC, FEC, Panel Replay, Adaptive-Sync and the like only if the panel advertises them. The list of registers gives each capability bit.",
  },
  seed: {
    id: "scrambler-seed-unsupported",
    severity: "error",
    basis: "Linux's drm_dp_alternate_scrambler_reset_cap; Tegra's drm_dp_link_configure",
    needs: [],
    trustsPanel: true,
    summary: "Select the alternate scrambler seed only if EDP_CONFIGURATION_CAP advertises it.",
  },
  selfTest: {
    id: "self-test-unsupported",
    severity: "warning",
    basis:
      "Linux's drm_dp.h: DP_EDP_PANEL_SELF_TEST_AUX_ENABLE_CAP. We have seen no driver use it, so this is a warning",
    needs: [],
    summary: "Start the self test over AUX only if EDP_GENERAL_CAP_1 advertises it.",
  },
} as const satisfies Record<string, Rule>;

const { ALTERNATE_SCRAMBLER_RESET, PANEL_SELF_TEST } = BITS.EDP_CONFIGURATION_SET;

const GATED_FIELDS = REGISTER_LIST.flatMap(({ address, fields, advertisedBy = {} }) =>
  Object.entries(advertisedBy).map(([name, [capabilityAt, capabilityMask]]) => {
    return { name, address, mask: fields?.[name] ?? 0, capabilityAt, capabilityMask };
  }),
);

function watch({ scene: { capabilities }, report }: RuleContext): Handlers {
  return {
    write(write) {
      for (const { name, address, mask, capabilityAt, capabilityMask } of GATED_FIELDS) {
        if (!((write.sentTo(address) ?? 0) & mask)) continue;
        if ((capabilities.byteAt(capabilityAt) ?? capabilityMask) & capabilityMask) continue;
        const allowed = `${addressName(capabilityAt)} does not advertise it, in bit ${Math.log2(capabilityMask)}`;
        report(rules.unadvertised, `the source set ${name} in ${addressName(address)}`, allowed);
      }
      const byte = write.byteAt(DPCD.EDP_CONFIGURATION_SET) ?? 0;
      if (
        byte & ALTERNATE_SCRAMBLER_RESET &&
        capabilities.from(DPCD.EDP_CONFIGURATION_CAP)?.alternateScrambler === false
      ) {
        const seen = "the source selected the alternate scrambler seed";
        report(rules.seed, seen, "EDP_CONFIGURATION_CAP does not advertise it");
      }
      if (byte & PANEL_SELF_TEST && capabilities.from(DPCD.EDP_GENERAL_CAP_1)?.selfTestAux === false) {
        report(
          rules.selfTest,
          "the source started the self test over AUX",
          "EDP_GENERAL_CAP_1 does not advertise that",
        );
      }
    },
  };
}

export const edpConfiguration = {
  title: "eDP configuration",
  rules,
  writes: [[DPCD.EDP_CONFIGURATION_SET], ...GATED_FIELDS.map(({ address }) => [address] as const)],
  watch,
} satisfies RuleSet;
