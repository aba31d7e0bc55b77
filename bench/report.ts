import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser, Page } from "playwright-core";
import { launchChromium } from "../test/present/page/browser.ts";
import { busySource, writeTrace } from "../test/present/page/runs.ts";
import { builtCli, type Figure, median } from "./figure.ts";

const TRANSACTIONS = 100_000;
const FEW_TRANSACTIONS = 200;
const RUNS = 5;
const TARGET_OPEN_MS = 2000;
/** Half the rate of a 60 Hz screen. */
const TARGET_FRAME_MS = 34;

// These run in the page. They are text, since the loader that runs this file adds helpers of its own to functions.
const NEXT_FRAME = "new Promise((resolve) => requestAnimationFrame(resolve))";
const SCROLL = `document.querySelector(".rows").scrollTop += frame % 60 < 30 ? 300 : -300`;
const ZOOM = `document.querySelector('[data-button="' + (frame % 8 < 4 ? 0 : 1) + '"]').click()`;

/** The 95th percentile of the time between frames, with one step of `action` in each. */
async function frameMs(page: Page, part: string, action: string): Promise<number> {
  await page.locator(part).scrollIntoViewIfNeeded();
  const gapsMs = await page.evaluate<number[]>(`(async () => {
    const gapsMs = [];
    for (let frame = 0, lastMs = await ${NEXT_FRAME}; frame < 240; frame++) {
      ${action};
      gapsMs.push((await ${NEXT_FRAME}) - lastMs);
      lastMs += gapsMs.at(-1);
    }
    return gapsMs;
  })()`);
  return gapsMs.sort((a, b) => a - b)[Math.floor(gapsMs.length * 0.95)] ?? Number.NaN;
}

async function measurePage(browser: Browser, folder: string, transactions: number) {
  const trace = writeTrace(join(folder, `${transactions}.jsonl`), busySource(transactions));
  const output = `${trace}.html`;
  const startMs = performance.now();
  execFileSync(process.execPath, [builtCli, "report", trace, "-o", output], { stdio: "pipe" });
  const writeMs = performance.now() - startMs;

  const opensMs: number[] = [];
  let page: Page | undefined;
  for (let run = 0; run < RUNS; run++) {
    await page?.close();
    page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    await page.goto(pathToFileURL(output).href);
    // From the start of navigation until a frame has been drawn after the load.
    opensMs.push(await page.evaluate(`${NEXT_FRAME}.then(() => ${NEXT_FRAME}).then(() => performance.now())`));
    if ((await page.locator(".rows [role=option]").count()) === 0) throw new Error("the page shows no transactions");
  }
  const scrollMs = await frameMs(page as Page, ".rows", SCROLL);
  const zoomMs = await frameMs(page as Page, ".plot", ZOOM);
  await page?.close();
  return { writeMs, megabytes: statSync(output).size / 1e6, openMs: median(opensMs), scrollMs, zoomMs };
}

export async function measure(): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), "edp-bench-"));
  const browser = await launchChromium();
  try {
    const few = await measurePage(browser, folder, FEW_TRANSACTIONS);
    const many = await measurePage(browser, folder, TRANSACTIONS);
    const figure = (work: string, key: keyof typeof few, targetMs?: number): Figure => ({
      work,
      measured: `${many[key].toFixed(0)} ms`,
      baseline: `${FEW_TRANSACTIONS} transactions: ${few[key].toFixed(0)} ms`,
      result: `${(many[key] / few[key]).toFixed(1)} times as long`,
      target: targetMs === undefined ? "none" : `under ${targetMs} ms`,
      met: many[key] < (targetMs ?? Number.POSITIVE_INFINITY),
    });
    return [
      figure(
        `\`report\` of 100,000 transactions, 40,000 of them distinct (${many.megabytes.toFixed(1)} MB)`,
        "writeMs",
      ),
      figure("Opening that page in Chromium", "openMs", TARGET_OPEN_MS),
      figure("A frame while scrolling its transactions, 95th percentile", "scrollMs", TARGET_FRAME_MS),
      figure("A frame while zooming its timeline, 95th percentile", "zoomMs"),
    ];
  } finally {
    await browser.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
