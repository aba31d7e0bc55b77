// Makes docs/images/report.png: `npx tsx scripts/report-picture.ts`. It needs Chromium.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadEvents } from "../src/evidence/reading/load-events.ts";
import { packagePath } from "../src/package-files.ts";
import { readRun } from "../src/present/page/read-run.ts";
import { reportPage } from "../src/present/page/report-page.ts";
import { launchChromium } from "../test/present/page/browser.ts";
import { hastySource, WEAK_CHANNEL, writeTrace } from "../test/present/page/runs.ts";

const folder = mkdtempSync(join(tmpdir(), "edp-picture-"));
const browser = await launchChromium();
try {
  const trace = writeTrace(join(folder, "run.jsonl"), hastySource, WEAK_CHANNEL);
  const { run, notes } = await readRun(await loadEvents(trace), []);
  const page = await browser.newPage({ viewport: { width: 1100, height: 800 } });
  await page.setContent(reportPage(run, "run.jsonl", notes));
  const { y = 0 } = (await page.locator(".transactions").boundingBox()) ?? {};
  const clip = { x: 0, y: 0, width: 1100, height: y };
  await page.screenshot({ path: packagePath("docs/images/report.png"), fullPage: true, clip });
} finally {
  await browser.close();
  rmSync(folder, { recursive: true, force: true });
}
