import { looseName } from "../../names.ts";
import type { Profile } from "../schema.ts";
import { B133HAN04_0, B133XTN01_7, B133ZAN02_2 } from "./auo-edp.ts";
import { B133EW04_V4, B133XW03_V0 } from "./auo-lvds.ts";
import { GENERIC_EDP14 } from "./generic-edp14.ts";
import { GENERIC_EDP15 } from "./generic-edp15.ts";

export const AUO_PANELS: readonly Profile[] = [B133XTN01_7, B133HAN04_0, B133ZAN02_2, B133XW03_V0, B133EW04_V4];
/** Each stands alone, without `extends` or `capabilities`. */
export const BUILT_IN_PANELS: readonly Profile[] = [...AUO_PANELS, GENERIC_EDP14, GENERIC_EDP15];
export const DEFAULT_PANEL = B133HAN04_0;

const BY_NAME = new Map(
  BUILT_IN_PANELS.flatMap((panel) => [panel.name, ...(panel.aliases ?? [])].map((name) => [looseName(name), panel])),
);

export function findPanel(name: string): Profile | undefined {
  return BY_NAME.get(looseName(name));
}
