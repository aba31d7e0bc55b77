import { type Capabilities, hasExtendedCapabilities, readCapabilities } from "../dpcd/capabilities.ts";
import { DPCD, REGISTERS } from "../dpcd/registers.ts";
import type { PanelModel } from "../profile/model.ts";
import type { Transaction } from "./transaction.ts";
import type { RegisterRange } from "./watched-registers.ts";

const CAPABILITY_REGISTERS: readonly Required<RegisterRange>[] = [
  [DPCD.DPCD_REV, DPCD.AUX_FRAME_SYNC_CAP],
  [DPCD.DSC_SUPPORT, DPCD.PSR2_SU_Y_GRANULARITY],
  [DPCD.FEC_CAPABILITY, DPCD.FEC_CAPABILITY],
  [DPCD.PANEL_REPLAY_CAP, DPCD.PANEL_REPLAY_Y_GRANULARITY],
  [DPCD.EDP_MSO_LINK_CAPABILITIES, DPCD.EDP_MSO_LINK_CAPABILITIES],
  [DPCD.EDP_DPCD_REV, DPCD.EDP_GENERAL_CAP_3],
  [DPCD.EDP_PWMGEN_BIT_COUNT_CAP_MIN, DPCD.EDP_PWMGEN_BIT_COUNT_CAP_MAX],
  [DPCD.EXTENDED_CAPS, DPCD.EXTENDED_CAPS + REGISTERS.EXTENDED_CAPS.size - 1],
];

const isCapability = (address: number): boolean =>
  CAPABILITY_REGISTERS.some(([first, last]) => address >= first && address <= last);

/** A register's value after power-on. */
export function resetValue({ map }: PanelModel, address: number): number {
  return map.reset[map.pages[address >> 8]?.[address & 0xff] ?? 0] ?? 0;
}

/** The capabilities that a source can be held to: the panel's, or in a stream without one, those that were read. */
export class ToldCapabilities {
  /** Drivers keep what they have read, so once a source has been misled it stays so. */
  isInDoubt = false;

  private seen: Map<number, number> | undefined = undefined;
  private parsed: Capabilities | undefined = undefined;

  constructor(private readonly model: PanelModel | undefined) {}

  /** Undefined unless these registers are known. Only the fields that come from them may be used. */
  from(...addresses: number[]): Capabilities | undefined {
    const { model, seen } = this;
    if (this.isInDoubt) return undefined;
    if (model || !seen) return model?.capabilities;
    const byteAt = (address: number): number => seen.get(address) ?? 0;
    const hasCopy = (address: number): boolean =>
      seen.has(DPCD.TRAINING_AUX_RD_INTERVAL) &&
      (!hasExtendedCapabilities(byteAt) || (seen.has(DPCD.EXTENDED_CAPS) && seen.has(DPCD.EXTENDED_CAPS + address)));
    const isKnown = (address: number): boolean =>
      seen.has(address) && (address >= REGISTERS.EXTENDED_CAPS.size || hasCopy(address));
    if (!addresses.every(isKnown)) return undefined;
    this.parsed ??= readCapabilities(byteAt);
    return this.parsed;
  }

  /** A capability's byte. A bit of the first sixteen counts if either of their copies has it. */
  byteAt(address: number): number | undefined {
    const { model, seen } = this;
    const capabilities = this.from(address);
    const own = (at: number): number => (model ? resetValue(model, at) : (seen?.get(at) ?? 0));
    const hasCopy = capabilities?.extended && address < REGISTERS.EXTENDED_CAPS.size;
    return capabilities && own(address) | (hasCopy ? own(DPCD.EXTENDED_CAPS + address) : 0);
  }

  read(read: Transaction): void {
    for (let i = 0; i < read.moved; i++) {
      const address = read.address + i;
      if (isCapability(address)) this.tell(address, read.data(i));
    }
  }

  tell(address: number, byte: number): void {
    if (this.model) {
      this.isInDoubt ||= isCapability(address) && byte !== resetValue(this.model, address);
    } else if (this.seen?.get(address) !== byte) {
      this.seen ??= new Map();
      this.seen.set(address, byte);
      this.parsed = undefined;
    }
  }
}
