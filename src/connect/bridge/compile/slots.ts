// The register map as the board holds it.
import { PAGE_BYTES, type RegisterMap } from "../../../../emulator/dpcd/register-map.ts";
import { DPCD } from "../../../../emulator/dpcd/registers.ts";
import { AFTER_WRITE, LIMITS, type Program, type Run } from "../../../../firmware-protocol/program.ts";
import { checkRoom } from "./limits.ts";

const span = (first: number, count: number): number[] => Array.from({ length: count }, (_, i) => first + i);

const LINK_SETTINGS = [
  DPCD.LINK_BW_SET,
  DPCD.LINK_RATE_SET,
  DPCD.LANE_COUNT_SET,
  DPCD.TRAINING_PATTERN_SET,
  ...span(DPCD.TRAINING_LANE0_SET, 4),
];

/** In the order of the program's `roles`. */
const ROLES = [
  ...LINK_SETTINGS,
  ...span(DPCD.LANE0_1_STATUS, 2),
  DPCD.LANE_ALIGN_STATUS_UPDATED,
  ...span(DPCD.ADJUST_REQUEST_LANE0_1, 2),
  ...span(DPCD.SYMBOL_ERROR_COUNT_LANE0, 8),
  DPCD.SET_POWER,
];

const FOLLOWED_WRITES = [
  ...LINK_SETTINGS.map((address) => [address, AFTER_WRITE.link] as const),
  [DPCD.SET_POWER, AFTER_WRITE.power],
  [DPCD.PSR_EN_CFG, AFTER_WRITE.firstHook],
  [DPCD.TEST_RESPONSE, AFTER_WRITE.secondHook],
] as const;

export class Slots {
  /** Two slots have no address. This one holds whether self refresh is in error, and is reset with the registers. */
  readonly selfRefreshError: number;
  /** Whether a test request awaits its response. That outlasts a reset. */
  readonly testPending: number;

  constructor(private readonly map: RegisterMap) {
    this.selfRefreshError = map.reset.length;
    this.testPending = map.reset.length + 1;
    checkRoom("register bytes", this.testPending + 1, LIMITS.slots);
  }

  /** 0 for an unsupported address. */
  of(address: number): number {
    return this.map.pages[Math.floor(address / PAGE_BYTES)]?.[address % PAGE_BYTES] ?? 0;
  }

  tables(): Pick<Program, "roles" | "runs" | "reset" | "access" | "clearsOnRead"> {
    const { reset, clearsOnRead } = this.map;
    const access = Array.from(this.map.access);
    for (const [address, flag] of FOLLOWED_WRITES) access[this.of(address)] = (access[this.of(address)] ?? 0) | flag;
    return {
      roles: ROLES.map((address) => this.of(address)),
      runs: this.runs(),
      reset: [...reset, 0],
      access,
      clearsOnRead,
    };
  }

  private runs(): Run[] {
    const runs: Run[] = [];
    for (const [number, page] of this.map.pages.entries()) {
      for (const [offset, slot] of page?.entries() ?? []) {
        const address = number * PAGE_BYTES + offset;
        const last = runs.at(-1);
        if (last && address === last.address + last.count && slot === last.slot + last.count) last.count++;
        else if (slot !== 0) runs.push({ address, count: 1, slot });
      }
    }
    checkRoom("separate ranges of registers", runs.length, LIMITS.runs);
    return runs;
  }
}
