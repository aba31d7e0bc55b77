/** A video timing. Vertical figures count the lines of a whole frame, interlaced or not. */
export interface Mode {
  clockKhz: number;
  hActive: number;
  hTotal: number;
  vActive: number;
  vTotal: number;
  interlaced?: true;
  /** Set where the EDID names the mode by a CTA-861 code, not by a detailed timing. */
  videoCode?: number;
}

/** Frames a second, or fields for an interlaced mode. */
export function refreshHz(mode: Mode): number {
  return (mode.clockKhz * (mode.interlaced ? 2000 : 1000)) / (mode.hTotal * mode.vTotal);
}

/** Such as "1920×1080 at 60.05 Hz". */
export function formatMode(mode: Mode): string {
  return `${mode.hActive}×${mode.vActive}${mode.interlaced ? "i" : ""} at ${Number(refreshHz(mode).toFixed(2))} Hz`;
}

/** The mode of several segments side by side, as i915's intel_edp_mso_mode_fixup makes it from one. */
export function wholePicture(segment: Mode, count: number, overlap = 0): Mode {
  if (count === 1) return segment;
  const { clockKhz, hActive, hTotal } = segment;
  return {
    ...segment,
    clockKhz: clockKhz * count,
    hActive: (hActive - overlap) * count,
    hTotal: (hTotal - overlap) * count,
  };
}
