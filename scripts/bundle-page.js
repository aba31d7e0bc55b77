import { fileURLToPath } from "node:url";
import { build } from "esbuild";

async function bundle(name) {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL(`../src/present/page/browser/${name}`, import.meta.url))],
    bundle: true,
    minify: true,
    write: false,
    target: "es2022",
  });
  return outputFiles[0].text;
}

/** The script and the style sheet that every report carries inside it. */
export async function bundlePage() {
  return { script: await bundle("main.ts"), style: await bundle("style.css") };
}
