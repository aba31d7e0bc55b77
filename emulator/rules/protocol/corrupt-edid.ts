import { formatMode } from "../../edid/edid.ts";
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

function watch({ scene, report }: RuleContext): Handlers {
  return {
    video({ mode }) {
      if (!mode || !scene.isWhole || scene.edid?.damageBehind(mode) !== "evident") return;
      const seen = `the video, ${formatMode(mode)}, is a mode that only a damaged read of the EDID held`;
      report(rules.corrupt, seen, "a block with a wrong checksum must be read again or set aside");
    },
  };
}

export const corruptEdid = { title: "EDID", rules, watch } satisfies RuleSet;
