import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { packageManifest, packagePath } from "../../package-files.ts";
import { type Content, Html, html } from "./html.ts";

// The build bundles page/ into a file beside this one. Source that runs without a build does so now.
const { script, style }: { script: string; style: string } = import.meta.url.endsWith(".ts")
  ? await (await import(pathToFileURL(packagePath("scripts/bundle-page.js")).href)).bundlePage()
  : JSON.parse(readFileSync(new URL("page.json", import.meta.url), "utf8"));

const hashOf = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

/** A whole page. Its policy lets it load nothing, and run nothing but its own script. */
export function pageDocument(title: string, body: Content): string {
  const policy = `default-src 'none'; img-src data:; script-src ${hashOf(script)}; style-src ${hashOf(style)}`;
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Html(style)}</style>
</head>
<body>
<main>${body}</main>
<footer>Made by edp-sink ${packageManifest().version}. Its rules are modelled on DisplayPort and on panels' datasheets; this is no compliance test.</footer>
<script>${new Html(script)}</script>
</body>
</html>
`.markup;
}
