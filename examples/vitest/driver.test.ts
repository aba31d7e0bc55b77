// One vitest test for each case of the suite.
import { testSuite } from "edp-sink";
import { test } from "vitest";
import { driver } from "./driver.ts";

for (const { id, title, run } of testSuite({ panel: "B133HAN04.0", without: ["power", "hpd", "video"] })) {
  test(`${id}: ${title}`, async ({ expect, skip }) => {
    const { verdict, reason, details } = await run(driver);
    if (verdict === "skip") skip(reason);
    expect(verdict, details).toBe("pass");
  });
}
