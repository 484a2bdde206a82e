import Type from "typebox";
import { Choice, Closed, Count, Label, List, Quantity, Range, Series, Station, Time } from "./fields.js";
import { RetrievalOptions, RetrievalRequest } from "./retrieval-request.js";
import { Flag, RetrievalResult } from "./retrieval-result.js";

const { Optional } = Type;
const sigmas = Series("One standard error.");
const Text = (description: string) => Type.String({ description });
const Whole = (description: string) => Type.Integer({ description });

/** In one run. A week of windows that step by five minutes fits. */
export const MOST_WINDOWS = 2100;

export const GnssSystem = Choice(["gps", "galileo", "glonass", "beidou"]);
export type GnssSystem = Type.Static<typeof GnssSystem>;

export const RinexOptions = Closed(
  {
    windowS: Optional(Count(600, 21_600, "Length of a window in seconds. Default 7200.")),
    stepS: Optional(
      Count(300, 86_400, "Seconds between the starts of windows, counted from 00:00 UTC. Default: windowS."),
    ),
    systems: Optional(List(GnssSystem, 1, 4, "The satellite systems to use. Default: all that the orbits have.")),
    positionM: Optional(
      List(
        Range(-7e6, 7e6),
        3,
        3,
        "Holds the marker at this Earth-fixed position, in metres, in the orbits' frame. Default: estimated.",
      ),
    ),
    stationId: Optional(Label("The station's name in the result. Default: the header's marker name.")),
    emitRequests: Optional(Type.Boolean({ description: "Add each window's retrieval request. Default false." })),
    ...RetrievalOptions.properties,
  },
  "How to process the files. The options of a retrieval apply to every window.",
);
export type RinexOptions = Type.Static<typeof RinexOptions>;

const span = {
  start: Time("Start of the window."),
  end: Time("End of the window."),
  request: Optional(RetrievalRequest),
};

export const RinexWindow = Closed(
  { ...RetrievalResult.properties, time: Time("Middle of the window."), ...span },
  "An ordinary retrieval result, with its span. All windows have the same heightM.",
);
export type RinexWindow = Type.Static<typeof RinexWindow>;

export const FailedWindow = Closed({
  time: Time("Middle of the window."),
  ...span,
  reason: Text("Why the window has no profile."),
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
  "From the satellites above 10°, every five minutes where there are data. Arrays of one length.",
);
export type ZenithDelaySeries = Type.Static<typeof ZenithDelaySeries>;

export const LowPass = Closed(
  {
    satellite: Text("As in RINEX: G07."),
    direction: Choice(["rising", "setting"]),
    start: Time("First observation."),
    end: Time("Last observation."),
    lowestElevationDeg: Quantity("Geometric."),
    highestElevationDeg: Quantity("Geometric."),
    azimuthDeg: Quantity("At the lowest elevation."),
    observationCount: Type.Integer(),
    status: Choice(["used", "dropped"], "Used: in the profile of at least one window."),
    reason: Optional(
      Text("Why it was dropped: tooShort, noWindow, windowFailed, or the reason of a retrieval's edit."),
    ),
  },
  "An unbroken stretch of one satellite's phase below 10°.",
);
export type LowPass = Type.Static<typeof LowPass>;

const PassSummary = Closed({
  usedCount: Type.Integer(),
  droppedCount: Type.Integer(),
  list: Type.Array(LowPass, { description: "In order of time." }),
});

export const Positioning = Closed(
  {
    markerPositionM: Series("Earth-fixed position of the marker, in the orbits' frame, free of tides."),
    sigmaEastNorthUpM: Series("Its standard errors; zeros where it was given."),
    source: Choice(["estimated", "given"]),
    frame: Text("The reference frame that the orbit file names."),
    headerDistanceM: Optional(Quantity("Distance from the header's position.")),
    ellipsoidHeightM: Quantity("Of the antenna. Less the EGM96 geoid's height, it is station.altitudeM."),
    antenna: Text("Antenna type and radome in the header."),
    systems: Type.Array(GnssSystem, { description: "The systems that were used." }),
    clocks: Choice(["clockFile", "orbitFile", "mixed"], "Where the satellite clocks came from."),
    epochCount: Whole("Epochs in the solution."),
    satelliteCount: Whole("Satellites in the solution."),
    phaseResidualRmsM: Quantity("Of the ionosphere-free phase above 10°."),
  },
  "The precise-point-positioning solution.",
);
export type Positioning = Type.Static<typeof Positioning>;

export const FileKind = Choice([
  "observations",
  "navigation",
  "meteorological",
  "orbits",
  "clocks",
  "antennas",
  "unknown",
]);
export type FileKind = Type.Static<typeof FileKind>;

export const RinexResult = Closed({
  station: Station,
  windows: Type.Array(RinexWindow, { description: "In order of time." }),
  failedWindows: Type.Array(FailedWindow),
  zenithDelay: ZenithDelaySeries,
  passes: PassSummary,
  positioning: Positioning,
  files: Type.Array(Closed({ name: Type.String(), kind: FileKind }), { description: "What each file was taken for." }),
  flags: Type.Array(Flag, { description: "Findings about the run. Those that bear on a window are repeated in it." }),
});
export type RinexResult = Type.Static<typeof RinexResult>;
