// The search runs against real drivers. docs/explore.md traces what it finds.
import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root, runCli, scratchFolder } from "../../support/cli.ts";
import { buildI915, buildTegra } from "../../support/linux.ts";

const WITHOUT = ["--without", "power,hpd,video"];

function explore(driver, cwd) {
  const { status, stdout } = runCli(["explore", "--runs", "300", "--json", ...WITHOUT, "--", driver], { cwd });
  return { status, ...JSON.parse(stdout) };
}

test("nothing is found in i915", async () => {
  expect(explore(await buildI915(), scratchFolder())).toMatchObject({ status: 0, runs: 300, failures: [] });
});

test("what is found in Tegra has a known cause, and its command replays it", async () => {
  const cwd = scratchFolder();
  const { status, failures } = explore(await buildTegra(), cwd);
  const rules = failures.map(({ rule }) => rule);
  expect(status).toBe(1);
  expect(rules).toEqual(expect.arrayContaining(["status-too-early", "limit-flag-missing", "source-gave-up"]));
  const page = readFileSync(join(root, "docs/explore.md"), "utf8");
  expect(rules.filter((rule) => rule !== "source-gave-up" && !page.includes(`\`${rule}\``))).toEqual([]);
  expect(page).toContain(readFileSync(join(cwd, "status-too-early.yaml"), "utf8"));
  for (const { rule, replay } of failures) {
    const words = execSync(`printf '%s\\n' ${replay}`, { encoding: "utf8" }).trim().split("\n");
    const replayed = runCli(words.slice(1), { cwd });
    expect([replayed.status, replayed.stdout]).toEqual([1, expect.stringContaining(`error ${rule}:`)]);
  }
});

test("the README's finding is one that the suite makes in Tegra", async () => {
  const [finding] = readFileSync(join(root, "README.md"), "utf8").match(/^error .*/m);
  const { stdout } = runCli(["test", "--only", "link-interval-16ms", ...WITHOUT, "--", await buildTegra()]);
  expect(stdout).toContain(finding);
});
