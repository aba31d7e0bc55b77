import type { PanelModel } from "./model.ts";

export function hasRegister({ map }: PanelModel, address: number): boolean {
  return (map.pages[address >> 8]?.[address & 0xff] ?? 0) !== 0;
}
