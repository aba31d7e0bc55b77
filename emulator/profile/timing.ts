import { type Mode, refreshHz } from "../edid/edid.ts";
import type { PanelModel } from "./model.ts";

/** No clock generator hits an EDID's figure exactly; VESA's monitor timings allow 0.5 %. */
const CLOCK_TOLERANCE = 0.005;

export interface TimingProblem {
  seen: string;
  allowed: string;
}

const sameSize = (a: Mode, b: Mode): boolean => a.hActive === b.hActive && a.vActive === b.vActive;

function isListed(mode: Mode, model: PanelModel): boolean {
  return model.modes.some(
    (listed) =>
      sameSize(listed, mode) &&
      listed.hTotal === mode.hTotal &&
      listed.vTotal === mode.vTotal &&
      Math.abs(listed.clockKhz - mode.clockKhz) <= listed.clockKhz * CLOCK_TOLERANCE,
  );
}

/** A mode that the EDID lists is always valid. Any other is judged by the datasheet's table, where there is one. */
export function timingProblem(mode: Mode, model: PanelModel): TimingProblem | undefined {
  const table = model.datasheet.timing;
  const native = model.modes[0];
  if (!table || isListed(mode, model)) return undefined;
  if (native && !model.modes.some((listed) => sameSize(listed, mode))) {
    return {
      seen: `the video is ${mode.hActive}×${mode.vActive}`,
      allowed: `the panel is ${native.hActive}×${native.vActive}`,
    };
  }
  const figures = [
    ["pixel clock", mode.clockKhz, table.clockKhz, " kHz"],
    ["horizontal total", mode.hTotal, table.hTotal, ""],
    ["vertical total", mode.vTotal, table.vTotal, ""],
    ["refresh rate", Number(refreshHz(mode).toFixed(2)), table.refreshHz, " Hz"],
  ] as const;
  for (const [name, value, { min, max } = {}, unit] of figures) {
    if (value >= (min ?? value) && value <= (max ?? value)) continue;
    return {
      seen: `the ${name} is ${value}${unit}, in a mode that the EDID does not list`,
      allowed: `the panel takes ${formatRange(min, max, unit)}`,
    };
  }
  return undefined;
}

export function formatRange(min: number | undefined, max: number | undefined, unit: string): string {
  if (min === undefined) return `at most ${max}${unit}`;
  return max === undefined ? `at least ${min}${unit}` : `${min} to ${max}${unit}`;
}
