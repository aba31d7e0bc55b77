// How long Linux waits for AUO panels: every AUO entry of panel-edp.c, at commit b2128290c299 of July 2026. These are
// the driver's waits, and not a datasheet's limits or a measurement.
import type { Edid } from "../../edid/edid.ts";
import type { Datasheet } from "../schema.ts";

/** In ms. One that is left out is one that Linux does not set. */
export interface Waits {
  /** VDD on until HPD can be trusted. */
  hpdReliable?: number;
  /** The longest from VDD on to HPD. */
  hpdAbsent?: number;
  /** From the end of training to the backlight. */
  enable?: number;
  /** With VDD off. */
  unprepare?: number;
}

export interface AuoModel {
  /** The EDID's product code, in hex. Null where the device tree names the panel. Neither it nor the model is unique. */
  product: string | null;
  model: string | null;
  waitsMs: Waits;
}

const USUAL: Waits = { hpdAbsent: 200, enable: 50, unprepare: 500 };

/** These all have the usual waits. */
const BY_PRODUCT = `
  0290=B140XTN07.5 04A4=B122UAN01.0 0BA4=B140QAX01.H 105C=B116XTN01.0 1062=B120XAN01.0 125C= 145C=B116XAB01.4
  1999= 1E9B=B133UAN02.1 1EA5=B116XAK01.6 203D=B140HTN02.0 205C=B116XAN02.0 208D=B140HTN02.1 235C=B116XTN02.3
  239B=B116XAN06.1 255C=B116XTN02.5 29C0=B116XAT04.3 30ED=G156HAN03.0 3C9F=B140HAK03.5 403D=B140HAN04.0
  405C=B116XAN04.0 405C=B116XAK01.0 435C= 49BA=B116XTN02.3 52B0=B116XAK02.0 582D=B133UAN01.0 615C=B116XAN06.1
  635C=B116XAN06.3 639C=B140HAK02.7 643D=B140HAN06.4 67A8=B140XTK02.4 723C=B140XTN07.2 73AA=B116XTN02.3
  8594=B133UAN01.0 89BA=B116XAT04.1 8BBA=B140UAN08.5 A199=B116XAN06.1 A7B3=B140UAN04.4 B7A9=B140HAK03.3
  C4B4=B116XAT04.1 C7AD=B140HAN07.7 C9A8=B140QAN08.H CB8F=B133HAN06.6 CDBA=B140UAX01.2 D497=B120XAN01.0
  F390=B140XTN07.7`;

export const AUO_MODELS: readonly AuoModel[] = [
  ...Array.from(BY_PRODUCT.matchAll(/(\w+)=(\S*)/g), ([, product = "", model]) => ({
    product,
    model: model || null,
    waitsMs: USUAL,
  })),
  { product: null, model: "B101EAN01", waitsMs: {} },
  { product: null, model: "B116XA01", waitsMs: USUAL },
  { product: null, model: "B133HTN01", waitsMs: { hpdReliable: 105, enable: 20, unprepare: 50 } },
  { product: null, model: "B133XTN01", waitsMs: {} },
];

export interface AuoMatch {
  entry: AuoModel;
  /** Why the match is not certain, as a clause. */
  doubt?: string;
}

/** By the product code as Linux does, and failing that by the model's name in the EDID's text. */
export function findAuoModel({ manufacturer, productCode, name, texts }: Edid): AuoMatch | undefined {
  if (manufacturer !== "AUO") return undefined;
  const labels = [name ?? "", ...texts].map((text) => text.toUpperCase());
  const isNamed = ({ model }: AuoModel): boolean => model !== null && labels.some((label) => label.includes(model));
  const byCode = AUO_MODELS.filter(({ product }) => product !== null && Number.parseInt(product, 16) === productCode);
  const certain = byCode.find(isNamed);
  if (certain) return { entry: certain };
  const [entry] = byCode;
  if (entry) {
    const models = byCode.flatMap(({ model }) => model ?? []).join(" and ");
    const doubt = models
      ? `Linux has this product code as ${models}, which the EDID does not name`
      : "Linux knows only the product code";
    return { entry, doubt: `${doubt}, and AUO reuses codes` };
  }
  const byName = AUO_MODELS.find((each) => isNamed(each) && Object.keys(each.waitsMs).length > 0);
  return byName && { entry: byName, doubt: `only the name ${byName.model} matches, and not the product code` };
}

/** As figures that are assumed, so that breaking one is a warning. */
export function waitsAsDatasheet({ hpdReliable, hpdAbsent = hpdReliable, enable, unprepare }: Waits): Datasheet {
  return {
    origin: "assumed",
    sequence: {
      ...(hpdAbsent && { vddToHpd: { name: "Linux's wait for HPD", maxMs: hpdAbsent } }),
      ...(enable && { videoToBacklight: { name: "Linux's wait before the backlight", minMs: enable } }),
      ...(unprepare && { offTime: { name: "Linux's wait with VDD off", minMs: unprepare } }),
    },
  };
}
