// Finding out what the panel is: waking it, and reading its capabilities and its EDID.

import { type Capabilities, hasExtendedCapabilities, readCapabilities } from "../../../emulator/dpcd/capabilities.ts";
import { BITS, DPCD, EDP_REVISION_1_4, POWER_STATE, REGISTERS } from "../../../emulator/dpcd/registers.ts";
import { type Edid, parseEdid } from "../../../emulator/edid/edid.ts";
import { readEdid } from "../../../emulator/sink/aux-client.ts";
import { AuxFailure, type AuxLink, attempt } from "../../../emulator/sink/aux-link.ts";
import type { SourcePort } from "../../../emulator/sink/port.ts";

const WAKE_US = 1000;
const RECEIVER_CAP_BYTES = REGISTERS.EXTENDED_CAPS.size;

export interface PanelInfo {
  capabilities: Capabilities;
  /** Whether brightness can be set by the PWM pin. */
  hasPwmPin: boolean;
  edid: Edid;
  /** The last byte of the last block, as a tester asks for it. */
  edidChecksum: number;
}

function wake(port: SourcePort, aux: AuxLink): number {
  aux.write(DPCD.SET_POWER, [POWER_STATE.D0]);
  // Just out of D3, real panels have NACKed, read as zeros, and given one stale reply.
  port.wait(WAKE_US);
  return aux.readByte(DPCD.DPCD_REV);
}

function fetchCapabilities(aux: AuxLink): Pick<PanelInfo, "capabilities" | "hasPwmPin"> {
  const spans: { address: number; bytes: Uint8Array }[] = [];
  const fetch = (address: number, count: number): unknown => spans.push({ address, bytes: aux.read(address, count) });
  const byteAt = (at: number): number => {
    for (const { address, bytes } of spans)
      if (at >= address && at < address + bytes.length) return bytes[at - address] ?? 0;
    return 0;
  };

  fetch(DPCD.DPCD_REV, RECEIVER_CAP_BYTES);
  if (byteAt(DPCD.DPCD_REV) === 0) throw new AuxFailure("the capabilities read as zeros");
  if (hasExtendedCapabilities(byteAt)) fetch(DPCD.EXTENDED_CAPS, RECEIVER_CAP_BYTES);
  fetch(DPCD.EDP_DPCD_REV, 3);
  if (byteAt(DPCD.EDP_DPCD_REV) >= EDP_REVISION_1_4 || byteAt(DPCD.MAX_LINK_RATE) === 0) {
    fetch(DPCD.SUPPORTED_LINK_RATES, REGISTERS.SUPPORTED_LINK_RATES.size);
  }
  fetch(DPCD.PSR_SUPPORT, 2);
  if (byteAt(DPCD.PSR_SUPPORT) !== 0) fetch(DPCD.RECEIVER_ALPM_CAP, 1);
  const { BRIGHTNESS_AUX_SET, BRIGHTNESS_PWM_PIN } = BITS.EDP_BACKLIGHT_ADJUSTMENT_CAP;
  const adjustment = byteAt(DPCD.EDP_BACKLIGHT_ADJUSTMENT_CAP);
  if (adjustment & BRIGHTNESS_AUX_SET) fetch(DPCD.EDP_PWMGEN_BIT_COUNT_CAP_MIN, 2);
  return {
    capabilities: readCapabilities(byteAt),
    // A panel that advertises neither way has only the pin.
    hasPwmPin: (adjustment & (BRIGHTNESS_AUX_SET | BRIGHTNESS_PWM_PIN)) !== BRIGHTNESS_AUX_SET,
  };
}

export function probe(port: SourcePort, aux: AuxLink): PanelInfo {
  if (attempt(() => wake(port, aux)) === undefined) {
    // One real panel answers nothing else until it has been put to sleep and woken once more.
    aux.write(DPCD.SET_POWER, [POWER_STATE.D3]);
    wake(port, aux);
  }
  const { capabilities, hasPwmPin } = fetchCapabilities(aux);
  const edid = readEdid(aux, true);
  return { capabilities, hasPwmPin, edid: parseEdid(edid), edidChecksum: edid.at(-1) ?? 0 };
}
