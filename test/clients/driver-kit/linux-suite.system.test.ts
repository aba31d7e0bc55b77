// Real drivers run the suite. Every finding is traced to a line of the driver, and docs/test-your-driver.md tells them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { AUO_PANELS, DEFAULT_PANEL } from "../../../emulator/profile/catalog/catalog.ts";
import { ALL_CASES } from "../../../src/testing/suite/cases/all-cases.ts";
import { prepareCase } from "../../../src/testing/suite/cases/prepare.ts";
import { runSuite } from "../../../src/testing/suite/run/run-suite.ts";
import { buildI915, buildTegra, linuxSource } from "../../support/linux.ts";

const without = ["power", "hpd", "video"] as const;
const programs = {};
beforeAll(async () => {
  [programs.tegra, programs.i915] = await Promise.all([buildTegra(), buildI915()]);
});

async function suite(command, panel = DEFAULT_PANEL) {
  const prepare = (each) => prepareCase(each, panel, without);
  const results = await runSuite(command, ALL_CASES, { jobs: 3, without, prepare, timeoutMs: 60_000 });
  expect(results.map(({ output }) => output).join("")).not.toMatch(/shim:|WARN_ON/);
  const rulesOf = ({ findings }, wanted) => findings.flatMap(({ rule, severity }) => (severity === wanted ? rule : []));
  const by = (severity, among) =>
    Object.fromEntries(
      among
        .map((result) => [result.id, [...new Set(rulesOf(result, severity))].join(" ")])
        .filter(([, rules]) => rules),
    );
  const passes = results.filter(({ verdict }) => verdict === "pass");
  return { passes: passes.length, errors: by("error", results), warnings: by("warning", passes) };
}

test.each(AUO_PANELS)("i915 fails no case on $name", async (panel) => {
  const { passes, errors, warnings } = await suite([programs.i915], panel);
  expect(errors).toEqual({});
  // The very fault of the report that this quirk comes from.
  expect(warnings).toEqual({ "quirk-pattern-4-drops-clock": "source-gave-up" });
  expect(passes).toBeGreaterThanOrEqual(70);
});

const IGNORES_INTERVAL = { "link-interval-4ms": "status-too-early", "link-interval-16ms": "status-too-early" };
const SETS_NO_LIMIT_FLAG = { "train-top-swing": "limit-flag-missing", "give-up-top-swing": "limit-flag-missing" };

test("Tegra, from the fastest and widest link, fails where its code is wrong", async () => {
  const { passes, errors, warnings } = await suite([programs.tegra]);
  expect(errors).toEqual({
    ...IGNORES_INTERVAL,
    ...SETS_NO_LIMIT_FLAG,
    "fallback-top-swing": "limit-flag-missing",
    "fallback-fresh-start": "pattern-order source-gave-up",
    "fallback-lanes-clock-recovery": "source-gave-up",
    "fallback-lanes-equalization": "source-gave-up",
  });
  expect(warnings).toEqual({
    "train-lock-lost-once": "equalization-without-clock",
    "fallback-lock-lost": "equalization-without-clock",
  });
  expect(passes).toBeGreaterThanOrEqual(55);
});

test("Tegra, from the link of its own choice, is not blamed for what it then never meets", async () => {
  const { errors } = await suite([programs.tegra, "--choose"]);
  expect(errors).toEqual({ ...IGNORES_INTERVAL, ...SETS_NO_LIMIT_FLAG, "link-rate-table-only": "source-gave-up" });
});

test("the functions that the docs blame do what the docs say", async () => {
  const linux = await linuxSource();
  const body = (file, name) =>
    new RegExp(`^\\w.* ${name}\\([^;{]*\\{[^]*?^\\}`, "m").exec(
      readFileSync(join(linux, "drivers/gpu/drm", file), "utf8"),
    )[0];
  const tegra = (name) => body("tegra/dp.c", name);
  expect(tegra("drm_dp_link_probe").match(/aux_rd_interval\.c[re] = .*/g)).toEqual([
    "aux_rd_interval.cr = 100;",
    "aux_rd_interval.ce = 400;",
  ]);
  expect(tegra("drm_dp_link_apply_training")).not.toContain("MAX_SWING_REACHED");
  expect(tegra("drm_dp_link_train_full")).not.toMatch(/clock_recovered =|train_init/);
  expect(tegra("drm_dp_link_downgrade")).not.toContain("lanes");
  expect(tegra("drm_dp_link_choose")).not.toContain("link->rates");
  expect(tegra("drm_dp_link_channel_equalization")).not.toContain("clock_recovered");
  expect(body("i915/display/intel_dp_link_training.c", "intel_dp_training_pattern")).toMatch(
    /source_tps4 && sink_tps4\) \{\s*return DP_TRAINING_PATTERN_4/,
  );
});
