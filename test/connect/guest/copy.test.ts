import { lstatSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { copyFollowingLinks } from "../../../src/connect/guest/initramfs.ts";
import { scratchFolder } from "../../support/cli.ts";

test("a linked library reaches the guest as a file, alone or in a folder, and keeps its mode", () => {
  const at = (
    (folder) => (name) =>
      join(folder, name)
  )(scratchFolder());
  mkdirSync(at("lib"));
  writeFileSync(at("real.so"), "code", { mode: 0o755 });
  symlinkSync("../real.so", at("lib/link.so"));
  copyFollowingLinks(at("lib/link.so"), at("guest/usr/lib/link.so"));
  copyFollowingLinks(at("lib"), at("guest/work/lib"));
  for (const copy of ["guest/usr/lib/link.so", "guest/work/lib/link.so"].map(at)) {
    expect([lstatSync(copy).mode, readFileSync(copy, "utf8")]).toEqual([0o100755, "code"]);
  }
});
