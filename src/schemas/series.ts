import Type from "typebox";
import { Backgrounds } from "./background.js";
import { Closed, Count, List, Range, Series, Station, Time } from "./fields.js";
import { Pass } from "./passes.js";
import { ProductGrade } from "./products.js";
import { RetrievalOptions, RetrievalRequest, Surface, ZenithDelay } from "./retrieval-request.js";
import { Flag, RetrievalResult } from "./retrieval-result.js";

const { Optional } = Type;
const sigmas = Series("One standard error.");

/** In one series. A week of windows that step by five minutes fits. */
export const MOST_WINDOWS = 2100;
export const MOST_DAYS = 17;
const MOST_PASSES = 20_000;
const MOST_READINGS = 100_000;

export const WindowOptions = {
  windowS: Optional(Count(600, 21_600, "Length of a window in seconds. Default 7200.")),
  stepS: Optional(
    Count(300, 86_400, "Seconds between the starts of windows, counted from 00:00 UTC. Default: windowS."),
  ),
};

export const SeriesOptions = Closed({ ...WindowOptions, ...RetrievalOptions.properties });
export type SeriesOptions = Type.Static<typeof SeriesOptions>;

const TimedZenithDelay = Closed({ time: Time("Time of the delay."), ...ZenithDelay.properties });

const TimedGradient = Closed({
  time: Time("Time of the gradient."),
  northMm: Range(-50, 50, "Horizontal delay gradient toward the north, in millimetres."),
  eastMm: Range(-50, 50, "The same toward the east."),
  sigmaMm: Range(0.01, 50, "Error of each."),
});

export const TimedSurface = Closed({ time: Time("Time of the reading."), ...Surface.properties });
export type TimedSurface = Type.Static<typeof TimedSurface>;

export const SeriesRequest = Closed(
  {
    station: Station,
    passes: List(Pass, 0, MOST_PASSES, "Every observation has a time, and an azimuth or a position that gives it."),
    zenithDelays: Optional(List(TimedZenithDelay, 0, MOST_READINGS, "From other observations than these passes.")),
    gradients: Optional(List(TimedGradient, 0, MOST_READINGS, "From the high satellites, as the zenith delays.")),
    surfaces: Optional(List(TimedSurface, 0, MOST_READINGS, "Values measured at the antenna.")),
    backgrounds: Optional(Backgrounds),
    options: Optional(SeriesOptions),
  },
  "One station's observations over hours or days, in any order.",
);
export type SeriesRequest = Type.Static<typeof SeriesRequest>;

const span = {
  start: Time("Start of the window."),
  end: Time("End of the window."),
  request: Optional(RetrievalRequest),
};

export const SeriesWindow = Closed(
  { ...RetrievalResult.properties, time: Time("Middle of the window."), ...span, productGrade: Optional(ProductGrade) },
  "An ordinary retrieval result, with its span. All windows have the same heightM.",
);
export type SeriesWindow = Type.Static<typeof SeriesWindow>;

export const FailedWindow = Closed({
  time: Time("Middle of the window."),
  ...span,
  reason: Type.String({ description: "Why the window has no profile." }),
});
export type FailedWindow = Type.Static<typeof FailedWindow>;

export const ZenithDelaySeries = Closed(
  {
    time: Type.Array(Time("UTC.")),
    totalM: Series("Zenith total delay at the antenna."),
    totalSigmaM: sigmas,
    northGradientMm: Series("Horizontal delay gradient toward the north."),
    northGradientSigmaMm: sigmas,
    eastGradientMm: Series("Horizontal delay gradient toward the east."),
    eastGradientSigmaMm: sigmas,
  },
  "Every five minutes where there are data: from RINEX, of the satellites above 10°; otherwise of the solved field. Arrays of one length.",
);
export type ZenithDelaySeries = Type.Static<typeof ZenithDelaySeries>;

export const SlantDelays = Closed(
  {
    satellite: Optional(Type.String()),
    time: Type.Array(Time("UTC.")),
    elevationDeg: Series("Geometric."),
    azimuthDeg: Series("From north through east."),
    totalM: Series("Phase path minus chord: what was observed, less the pass's constant as the solution gives it."),
    totalSigmaM: sigmas,
  },
  "One pass that was used, in bins of elevation. Arrays of one length.",
);
export type SlantDelays = Type.Static<typeof SlantDelays>;

export const SeriesResult = Closed({
  station: Station,
  windows: Type.Array(SeriesWindow, { description: "In order of time." }),
  failedWindows: Type.Array(FailedWindow),
  zenithDelay: ZenithDelaySeries,
  slantDelays: Optional(Type.Array(SlantDelays)),
  flags: Type.Array(Flag, { description: "Findings about the run. Those that bear on a window are repeated in it." }),
});
export type SeriesResult = Type.Static<typeof SeriesResult>;
