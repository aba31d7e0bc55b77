// What the tests of outside clients share: the panels as they should be read back, and a server for one.
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { findPanel } from "../../../emulator/panels/catalog.ts";
import { scratchFolder, startCli } from "../../support/cli.ts";

const BRIDGE = "110a820100000100020000000f000000";

export const AUO_PANELS = [
  { name: "B133XTN01.7", dpcd: "110a8141000001c0020000000f0b0000", rateMbps: 2700, lanes: 1, modes: ["1366x768", 2] },
  { name: "B133HAN04.0", dpcd: "110a8241000001c0020000000f0b0000", rateMbps: 2700, lanes: 2, modes: ["1920x1080", 2] },
  { name: "B133ZAN02.2", dpcd: "1414c4c1000001c002000000000b0000", rateMbps: 5400, lanes: 4, modes: ["3840x2160", 2] },
  { name: "B133XW03-V0", dpcd: BRIDGE, rateMbps: 2700, lanes: 2, modes: ["1366x768", 1] },
  { name: "B133EW04-V4", dpcd: BRIDGE, rateMbps: 2700, lanes: 2, modes: ["1280x800", 1] },
];

/** The EDID in the panel's profile, in hex. */
export const panelEdid = (name) => findPanel(name).edid.replace(/\s/g, "");

export function scenarioFile(scenario) {
  const path = join(scratchFolder(), "scenario.json");
  writeFileSync(path, JSON.stringify({ version: 1, name: "test", ...scenario }));
  return path;
}

/** Runs `serve` until the test ends. `ask` sends commands on a connection of its own, and gives their values. */
export async function servePanel(panel, scenario?, args = []) {
  const socket = join(scratchFolder(), "socket");
  const scenarioArgs = scenario ? ["--scenario", scenarioFile(scenario)] : [];
  const server = await startCli(["serve", "--panel", panel, "--socket", socket, ...scenarioArgs, ...args]);
  const ask = async (...commands) => {
    const connection = connect(socket);
    connection.write(`${commands.join("\n")}\n`);
    const values = [];
    for await (const line of createInterface({ input: connection })) {
      if (!line.startsWith("ok")) throw new Error(line);
      if (values.push(line.slice("ok ".length)) === commands.length) break;
    }
    connection.destroy();
    return values;
  };
  return { socket, server, ask };
}
