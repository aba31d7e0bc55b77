import type { Command } from "commander";
import { BUILT_IN_PANELS } from "../../../emulator/profile/catalog/catalog.ts";
import { columns } from "../../../emulator/words/columns.ts";
import { panelSummary } from "../../../emulator/words/panel-sheet.ts";
import { jsonOption } from "../options.ts";
import { printJson, printLines } from "../print.ts";

export function register(program: Command): void {
  program
    .command("panels")
    .description("list the built-in panels")
    .addOption(jsonOption())
    .action(({ json }: { json?: boolean }) => {
      const panels = BUILT_IN_PANELS.map(panelSummary);
      const rows = panels.map(({ name, modes, link, description }) => [name, modes[0] ?? "", link, description]);
      if (json) printJson(panels.map(({ link, ...panel }) => ({ ...panel, assumedLink: link })));
      else printLines(columns([["panel", "mode", "link (assumed)", ""], ...rows]));
    });
}
