import { existsSync } from "node:fs";
import { join } from "node:path";
import { root } from "./cli.ts";

/** Real dumps and logs belong to others, so they lie outside the checkout. Tests skip without them. */
export const outsideFiles = process.env.EDP_SINK_TEST_FILES ?? join(root, "../shared");
export const hasOutsideFiles = existsSync(join(outsideFiles, "samples"));
