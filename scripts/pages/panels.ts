import { BUILT_IN_PANELS } from "../../emulator/profile/catalog/catalog.ts";
import type { Profile } from "../../emulator/profile/schema.ts";
import { panelSheet, panelSummary } from "../../emulator/words/panel-sheet.ts";
import { code, table } from "../markdown.ts";

function section(panel: Profile): string {
  const spans = (panel.dpcd ?? []).map(({ address, bytes, note }) => [code(String(address)), code(bytes), note]);
  const limits = panelSheet(panel).limits.map(({ name, value }) => [name, value]);
  return `## ${panel.name}

${table([panel.datasheet?.origin === "datasheet" ? "from the datasheet" : "assumed", ""], limits)}

${table(["assumed DPCD, from", "bytes", "basis"], spans)}`;
}

export function page(): string {
  const rows = BUILT_IN_PANELS.map(panelSummary).map((panel) => [
    panel.name,
    panel.description,
    panel.modes.join(", "),
    panel.link,
  ]);
  return `# Built-in panels

${table(["panel", "what it is", "modes", "largest link (assumed)"], rows)}

A name may be in any letter case, with or without its space or hyphen. \`edp-sink show NAME\` decodes every byte.

The EDIDs and limits of the AUO panels are those of AUO's product specifications, and the EDIDs are served byte for
byte, with their small departures from the EDID standard. **The specifications give no DPCD, and we have no dump of
these models, so every register value is assumed.** If you own the panel, [clone it](clone-a-panel.md).

A mode that the EDID lists is always valid, even where it lies outside the timing table. Any other is judged by the
table. The backlight's supply is not emulated, so its own timings are not judged.

The LVDS panels have no AUX, HPD or DPCD. They answer on plain DDC, and take video directly. From the first AUX
request on, they stand behind a generic eDP-to-LVDS bridge, which then owns the two limits between VDD and video.

${BUILT_IN_PANELS.map(section).join("\n\n")}`;
}
