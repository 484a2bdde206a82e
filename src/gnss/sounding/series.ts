import type { SeriesRequest, SeriesResult, ZenithDelaySeries } from "../../schemas/series.js";
import type { Leg } from "./passes.js";

/** The positioning's delays and gradients as a series takes them. */
export function delaysForSeries(series: ZenithDelaySeries): Pick<SeriesRequest, "zenithDelays" | "gradients"> {
  return {
    zenithDelays: series.time.map((time, i) => ({ time, totalM: series.totalM[i], sigmaM: series.totalSigmaM[i] })),
    gradients: series.time.map((time, i) => ({
      time,
      northMm: series.northGradientMm[i],
      eastMm: series.eastGradientMm[i],
      sigmaMm: Math.hypot(series.northGradientSigmaMm[i], series.eastGradientSigmaMm[i]) / Math.SQRT2,
    })),
  };
}

/** Records in each leg what became of its pass. */
export function tallyLegs(legs: Leg[], { windows }: SeriesResult): void {
  for (const { diagnostics } of windows) {
    for (const { pass } of diagnostics.passes) {
      legs[pass].summary.status = "used";
      delete legs[pass].summary.reason;
    }
    for (const { pass, reason } of diagnostics.edits) {
      if (legs[pass].summary.status === "dropped") legs[pass].summary.reason = reason;
    }
  }
}
