import { BITS, DPCD } from "../../../../emulator/dpcd/registers.ts";
import type { DpcdSpan } from "../../../../emulator/profile/schema.ts";
import { SELF_REFRESH_ERRORS, type SelfRefreshError } from "../../../../emulator/scenario/vocabulary.ts";
import type { Condition } from "../verdict/trial.ts";
import { did, setBit } from "./conditions.ts";
import { DISPLAY_CONTROL, ONCE_A_ROUND } from "./parts.ts";
import type { CaseGroup, SuiteCase } from "./suite-case.ts";

const ERROR_WORDS: Record<SelfRefreshError, string> = {
  "link-crc": "a link CRC error",
  storage: "a frame buffer storage error",
  "vsc-packet": "an uncorrectable VSC packet",
  internal: "an internal error",
  "capability-change": "a change of capabilities",
  "alpm-lock-timeout": "an ALPM lock timeout",
};

/** PSR_CAPS. The shortest set-up time, 0 µs, fits any mode's vertical blank. */
const TRAINS_ON_EXIT = "0c";
const NO_TRAINING_ON_EXIT = "0d";
const LONGEST_SETUP = "00";

function registers(version: 1 | 2, capabilities: string): DpcdSpan[] {
  return [
    DISPLAY_CONTROL,
    { address: "EDP_DPCD_REV", bytes: version === 2 ? "04" : "02" },
    { address: "PSR_SUPPORT", bytes: `0${version} ${capabilities}` },
    { address: "RECEIVER_ALPM_CAP", bytes: version === 2 ? "01" : "00" },
    { address: "SYNCHRONIZATION_LATENCY_IN_SINK", bytes: "02" },
  ];
}

const ENTERED = did("entered self refresh", (seen) => seen.pictures.has("self-refresh"));
const ENABLED_VERSION_2 = setBit(DPCD.PSR_EN_CFG, BITS.PSR_EN_CFG.ENABLE_PSR2, "enabled self refresh 2");
const conditionsOf = (version: 1 | 2): Condition[] => (version === 2 ? [ENTERED, ENABLED_VERSION_2] : [ENTERED]);

function entryCase(id: string, title: string, version: 1 | 2, capabilities: string): SuiteCase {
  const scenario = { dpcd: registers(version, capabilities) };
  return { id, title, scenario, needs: ["video"], conditions: conditionsOf(version) };
}

function errorCase(version: 1 | 2, error: SelfRefreshError): SuiteCase {
  const when = { after: "self-refresh", atUs: 1000, ...ONCE_A_ROUND } as const;
  return {
    id: `psr${version}-${error}`,
    title: `Recovers from ${ERROR_WORDS[error]} in self refresh ${version}`,
    scenario: {
      dpcd: registers(version, TRAINS_ON_EXIT),
      faults: [{ name: error, when, do: { selfRefreshError: error } }],
    },
    conditions: conditionsOf(version),
  };
}

export const SELF_REFRESH_CASES: CaseGroup = {
  title: "Panel self refresh",
  cases: [
    entryCase("psr1-entry", "Enters and leaves self refresh 1, training on exit", 1, TRAINS_ON_EXIT),
    entryCase("psr1-no-training", "Leaves self refresh 1 on a panel that needs no training", 1, NO_TRAINING_ON_EXIT),
    {
      id: "psr1-setup-time",
      title: "Leaves self refresh off where its set-up time outlasts the vertical blank",
      scenario: { dpcd: registers(1, LONGEST_SETUP) },
      modes: [{ clockKhz: 32_000, hActive: 800, hTotal: 880, vActive: 600, vTotal: 608 }],
      needs: ["video"],
      conditions: [did("read the self-refresh capabilities", (seen) => seen.hasRead(DPCD.PSR_SUPPORT))],
    },
    ...SELF_REFRESH_ERRORS.filter((error) => error !== "alpm-lock-timeout").map((error) => errorCase(1, error)),
    entryCase("psr2-entry", "Enters and leaves self refresh 2, with ALPM", 2, TRAINS_ON_EXIT),
    ...SELF_REFRESH_ERRORS.map((error) => errorCase(2, error)),
  ],
};
