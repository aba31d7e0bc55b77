import { packagePath } from "../../package-files.ts";

/** The image that scripts/build-firmware.ts builds. */
export const firmwarePath = packagePath("firmware-protocol/rp2040/edp-sink.uf2");
