/** The Debian packages that the system tests need, each with a command or a file that shows it is there. */
export const DEBIAN_PACKAGES = {
  gcc: "cc",
  "libc6-dev": "/usr/include/stdio.h",
  make: "make",
  git: "git",
  python3: "python3",
  "xz-utils": "xz",
  "edid-decode": "edid-decode",
  "linux-source-6.1": "/usr/src/linux-source-6.1.tar.xz",
  "gcc-arm-none-eabi": "arm-none-eabi-gcc",
  "qemu-system-x86": "qemu-system-x86_64",
  cpio: "cpio",
  chromium: "chromium",
  "fonts-dejavu-core": "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf",
  "sigrok-cli": "sigrok-cli",
};
