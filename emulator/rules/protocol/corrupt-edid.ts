import { formatMode } from "../../edid/edid.ts";
import type { Handlers, Rule, RuleContext, RuleSet } from "../rule.ts";

const rules = {
  corrupt: {
    id: "video-from-corrupt-edid",
    severity: "error",
    basis: "EDID: the bytes of a block sum to zero; Linux's drm_edid.c reads a bad block again, then discards it",
    needs: ["whole", "wire", "main-link"],
    isCause: true,
    summary:
      "Take no mode from an EDID block whose checksum is wrong. It shows only where the damage changed the mode that was sent.",
  },
  reread: {
    id: "edid-not-reread",
    severity: "warning",
    basis:
      "Linux's drm_edid.c reads a bad block four times. No standard that we have asks for it, so this is a warning",
    needs: ["whole", "wire"],
    summary: "Read the EDID again when its checksum is wrong.",
  },
} as const satisfies Record<string, Rule>;

function watch({ scene, report }: RuleContext): Handlers {
  let hasTrustedDamage = false;
  let lastReadUs = 0;
  return {
    i2c({ event }) {
      lastReadUs = event.timeUs;
    },
    finish() {
      if (hasTrustedDamage || !scene.edid?.isLeftDamaged) return;
      const seen = "the source read the EDID once, with a wrong checksum";
      report(rules.reread, seen, "a bit error on the wire is gone at the next reading", "warning", lastReadUs);
    },
    video({ mode }) {
      if (!mode || !scene.isWhole || scene.edid?.damageBehind(mode) !== "evident") return;
      const seen = `the video, ${formatMode(mode)}, is a mode that only a damaged read of the EDID held`;
      hasTrustedDamage = true;
      report(rules.corrupt, seen, "a block with a wrong checksum must be read again or set aside");
    },
  };
}

export const corruptEdid = { title: "EDID", rules, watch } satisfies RuleSet;
