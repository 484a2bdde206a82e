import type { RetrievalResult } from "../schemas/retrieval-result.js";
import { firstGuessKey, heightCurve, WITHOUT_PASSES } from "./curves.js";
import { type Key, keyLegend } from "./legend.js";
import { heightAxis, nearestIndex, type Panel, shownHeightsKm } from "./panel.js";
import { COLORS } from "./svg.js";

const WITH_PASSES: Key = { text: "With the passes", color: COLORS.blue };

/** The stated error of the humidity with the passes and without, as an RMS over the results on the last one's heights. */
export function gainPanel(all: RetrievalResult[]): Panel {
  const last = all[all.length - 1];
  const results = all.filter(
    ({ profile, withoutPasses }) =>
      String(profile.heightM) === String(last.profile.heightM) && !withoutPasses === !last.withoutPasses,
  );
  const heightsKm = shownHeightsKm(last.profile.heightM);
  const curve = (key: Key, of: (result: RetrievalResult) => { specificHumiditySigmaGPerKg: number[] } | undefined) => {
    const sigmas = results.map((result) => of(result)?.specificHumiditySigmaGPerKg).filter((some) => !!some);
    const rms = (i: number) => Math.sqrt(sigmas.reduce((sum, some) => sum + some[i] ** 2, 0) / sigmas.length);
    return sigmas.length ? [{ key, values: heightsKm.map((_, i) => rms(i)) }] : [];
  };
  const curves = [
    ...curve(last.withoutPasses ? WITH_PASSES : { ...WITH_PASSES, text: "Retrieved" }, ({ profile }) => profile),
    ...curve(WITHOUT_PASSES, ({ withoutPasses }) => withoutPasses?.profile),
    ...curve(firstGuessKey(last), ({ diagnostics }) => diagnostics.prior),
  ];
  return {
    title: last.withoutPasses ? "What the passes added" : "What the observations added",
    legend: keyLegend(curves.map(({ key }) => key)),
    plot: () => ({
      x: { label: "Standard error of specific humidity (g/kg)", nice: true, zero: true },
      y: heightAxis(heightsKm),
      marks: curves.map(({ key, values }) => heightCurve(key, heightsKm, values)).reverse(),
    }),
    read(_, heightKm) {
      const i = nearestIndex(heightsKm, heightKm);
      const errors = curves.map(({ key, values }) => `${key.text}: ± ${values[i].toFixed(2)} g/kg`);
      return { lines: [`${last.profile.heightM[i].toFixed(0)} m`, ...errors] };
    },
  };
}
