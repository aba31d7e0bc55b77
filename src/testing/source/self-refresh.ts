// Panel self refresh. The caller checks the link after each exit, as it may have been off.
import type { Capabilities } from "../../../emulator/dpcd/capabilities.ts";
import { BITS, DPCD, PSR_STATE } from "../../../emulator/dpcd/registers.ts";
import type { VideoMode } from "../../../emulator/events.ts";
import type { AuxLink } from "../../../emulator/sink/aux-link.ts";
import type { SourcePort } from "../../../emulator/sink/port.ts";

const STATUS_BYTES = DPCD.RECEIVER_ALPM_STATUS - DPCD.PSR_ERROR_STATUS + 1;

export class SelfRefresh {
  isEnabled = false;
  /** Between our entry and our exit. */
  isActive = false;

  constructor(
    private readonly port: SourcePort,
    private readonly aux: AuxLink,
  ) {}

  /** Returns false where the panel has none, needs more set-up time than the vertical blank, or has no picture yet. */
  enable(capabilities: Capabilities, mode: VideoMode): boolean {
    const blankUs = ((mode.vTotal - mode.vActive - 2) * mode.hTotal * 1000) / mode.clockKhz;
    if (capabilities.selfRefresh === 0 || capabilities.selfRefreshSetupUs > blankUs) return false;
    if ((this.aux.readByte(DPCD.SINK_STATUS) & BITS.SINK_STATUS.PORT_0_IN_SYNC) === 0) return false;
    const { ENABLE, CRC_VERIFICATION, ENABLE_PSR2, IRQ_HPD_WITH_CRC_ERRORS } = BITS.PSR_EN_CFG;
    const { ALPM_ENABLE, LOCK_ERROR_IRQ_HPD_ENABLE } = BITS.RECEIVER_ALPM_CONFIG;
    // Version 2 wakes the link by ALPM.
    const isVersion2 = capabilities.selfRefresh === 2 && capabilities.alpm;
    if (isVersion2) this.aux.write(DPCD.RECEIVER_ALPM_CONFIG, [ALPM_ENABLE | LOCK_ERROR_IRQ_HPD_ENABLE]);
    this.isEnabled = true;
    this.aux.write(DPCD.PSR_EN_CFG, [ENABLE | (isVersion2 ? ENABLE_PSR2 | IRQ_HPD_WITH_CRC_ERRORS : CRC_VERIFICATION)]);
    return true;
  }

  enter(): void {
    this.isActive = true;
    this.port.psr("enter");
  }

  update(): void {
    if (this.isActive) this.port.psr("update");
  }

  exit(): void {
    if (this.isActive) this.port.psr("exit");
    this.isActive = false;
  }

  disable(): void {
    this.exit();
    if (!this.isEnabled) return;
    this.aux.write(DPCD.PSR_EN_CFG, [0]);
    this.isEnabled = false;
  }

  /** For an interrupt. After any error the panel's frame buffer is no longer trusted. */
  serveErrors(): void {
    const status = this.aux.read(DPCD.PSR_ERROR_STATUS, STATUS_BYTES);
    const byteAt = (address: number): number => status[address - DPCD.PSR_ERROR_STATUS] ?? 0;
    const flagged = [DPCD.PSR_ERROR_STATUS, DPCD.PSR_ESI, DPCD.RECEIVER_ALPM_STATUS].filter(byteAt);
    if (flagged.length > 0 || (byteAt(DPCD.PSR_STATUS) & BITS.PSR_STATUS.STATE) === PSR_STATE.error) this.disable();
    for (const address of flagged) this.aux.write(address, [byteAt(address)]);
  }
}
