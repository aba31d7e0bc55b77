import { execFileSync } from "node:child_process";
import { type Browser, chromium } from "playwright-core";

/** Debian's Chromium, since Playwright's own would have to be downloaded. */
export function launchChromium(): Promise<Browser> {
  const executablePath = execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  // Text smoothed for one kind of screen has coloured fringes in a screenshot.
  return chromium.launch({ executablePath, args: ["--disable-lcd-text"] });
}
