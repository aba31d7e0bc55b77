import { readFileSync } from "node:fs";
import { packagePath } from "../../src/package-files.ts";

export const vectors = JSON.parse(readFileSync(packagePath("firmware-protocol/test-vectors.json"), "utf8"));

export const fromHex = (text) => Uint8Array.from(Buffer.from(text, "hex"));

/** A vector's frame or message, with its hex fields as bytes. */
export const withBytes = (fields) =>
  Object.fromEntries(
    Object.entries(fields).map(([key, value]) => [
      key,
      typeof value === "string" && key !== "type" ? fromHex(value) : value,
    ]),
  );
