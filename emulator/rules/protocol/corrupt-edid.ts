import { HEADER_BYTES, I2C_ADDRESS, keepsI2cOpen } from "../../aux-channel.ts";
import { badChecksumBlocks, EDID_BLOCK_BYTES, formatMode, type Mode, parseEdid } from "../../edid/edid.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";

const rules = {
  corrupt: {
    id: "video-from-corrupt-edid",
    severity: "error",
    basis: "EDID: the bytes of a block sum to zero; Linux's drm_edid.c reads a bad block again, then discards it",
    needs: ["whole", "wire", "main-link"],
    summary:
      "Take no mode from an EDID block whose checksum is wrong. It shows only where the damage changed the mode that was sent.",
  },
} as const satisfies Record<string, Rule>;

const SEGMENT_BYTES = 256;

const isSameTiming = (a: Mode, b: Mode): boolean =>
  a.clockKhz === b.clockKhz &&
  a.hActive === b.hActive &&
  a.hTotal === b.hTotal &&
  a.vActive === b.vActive &&
  a.vTotal === b.vTotal;

function watch({ model, scene, report }: RuleContext): Handlers {
  if (!model || !scene.isWhole) return {};
  const { edid } = model;
  /** The base block with each byte that the source has ever got wrong. */
  let damaged: Uint8Array | undefined;
  let offset = 0;
  let segment = 0;

  function receive(bytes: Uint8Array, first: number, count: number): void {
    for (let i = 0; i < count; i++) {
      const byte = bytes[first + i] ?? 0;
      if (segment === 0 && offset < EDID_BLOCK_BYTES && byte !== edid[offset]) {
        damaged ??= edid.slice(0, EDID_BLOCK_BYTES);
        damaged[offset] = byte;
      }
      offset = (offset + 1) % SEGMENT_BYTES;
    }
  }

  function point(address: number, byte: number | undefined): void {
    if (address === I2C_ADDRESS.SEGMENT) segment = byte ?? segment;
    if (address === I2C_ADDRESS.EDID) offset = byte ?? offset;
  }

  return {
    i2c({ kind, address, answer, moved, event: { request, reply } }) {
      if (kind === "i2c-write" && (moved > 0 || answer === "i2c-defer")) point(address, request[HEADER_BYTES]);
      if (kind === "i2c-read" && address === I2C_ADDRESS.EDID && reply) receive(reply, 1, moved);
      if (answer === "ack" && !keepsI2cOpen(request)) segment = 0;
    },
    power({ state }) {
      if (model.isLvds || (state !== "off" && state !== "unplugged")) return;
      offset = 0;
      segment = 0;
    },
    ddc({ address, written, read }) {
      if (!read) return;
      point(address, written[0]);
      receive(read, 0, read.length);
      if (address !== I2C_ADDRESS.SEGMENT) segment = 0;
    },
    video({ mode }) {
      if (!mode || !damaged || badChecksumBlocks(damaged).length === 0) return;
      const lists = (modes: readonly Mode[]): boolean => modes.some((listed) => isSameTiming(listed, mode));
      if (lists(model.modes) || !lists(parseEdid(damaged).modes)) return;
      const seen = `the video, ${formatMode(mode)}, is a mode that only a damaged read of the EDID held`;
      report(rules.corrupt, seen, "a block with a wrong checksum must be read again or set aside");
    },
  };
}

export const corruptEdid: RuleSet = { title: "EDID", rules, watch };
