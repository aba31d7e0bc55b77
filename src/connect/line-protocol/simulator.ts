// The commands of a connection whose simulator owns the clock.

import { wireTimeUs } from "../../../emulator/aux-channel.ts";
import { InputError } from "../../../emulator/errors.ts";
import { toHex } from "../../../emulator/hex.ts";
import type { PanelSink } from "../../../emulator/sink/panel-sink.ts";
import type { LineCommand } from "./parse.ts";

/** Times are given to the picosecond, so that sums of fractions do not show. */
const figure = (us: number): string => String(Number(us.toFixed(6)));
const TOLERANCE_US = 1e-6;

/** Gives the reply's values. */
export function playAt(sink: PanelSink, { us, aux }: Extract<LineCommand, { name: "at" }>): string {
  const { clock, hpd } = sink.panel;
  if (us < clock.nowUs - TOLERANCE_US)
    throw new InputError(`${us} µs is in the past: the panel's clock is at ${figure(clock.nowUs)}`);
  if (aux && aux.startUs > us) throw new InputError(`the request would begin at ${aux.startUs} µs, after its end`);
  sink.simulateTo(clock.hpdUs - us < TOLERANCE_US ? Math.max(us, clock.hpdUs) : us);
  const event = aux && sink.auxOnPins(aux.request, aux.startUs);
  const outlook = `${Number(hpd.isHigh)} ${Number.isFinite(clock.hpdUs) ? figure(clock.hpdUs) : "-"}`;
  if (!event) return outlook;
  const { reply, timeUs, endUs } = event;
  return `${outlook} ${reply ? `${figure(endUs - timeUs - wireTimeUs(reply.length))} ${toHex(reply)}` : "0 none"}`;
}
