// Makes docs/images/report.png by the README's own commands: `npx tsx scripts/report-picture.ts`.
// It needs Chromium, a C compiler and a fresh `npm run build`.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../src/package-files.ts";
import { launchChromium } from "../test/present/page/browser.ts";
import { snippets } from "../test/support/pages.ts";

const folder = mkdtempSync(join(tmpdir(), "edp-picture-"));
const browser = await launchChromium();
try {
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  const command = `#!/bin/sh\nexec node "${packagePath("dist/src/cli/main.js")}" "$@"\n`;
  writeFileSync(join(folder, "node_modules/.bin/edp-sink"), command, { mode: 0o755 });
  const link = `ln -s "${packagePath(".")}" node_modules/edp-sink\n`;
  spawnSync("bash", ["-c", link + snippets("README.md", "sh").join("")], { cwd: folder, stdio: "inherit" });
  const page = await browser.newPage({ viewport: { width: 1100, height: 800 } });
  await page.setContent(readFileSync(join(folder, "run.html"), "utf8"));
  const { y = 0 } = (await page.locator(".transactions").boundingBox()) ?? {};
  const clip = { x: 0, y: 0, width: 1100, height: y };
  await page.screenshot({ path: packagePath("docs/images/report.png"), fullPage: true, clip });
} finally {
  await browser.close();
  rmSync(folder, { recursive: true, force: true });
}
