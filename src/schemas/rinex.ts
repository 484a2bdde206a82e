import Type from "typebox";
import { Choice, Closed, Label, List, Quantity, Range, Series, Time } from "./fields.js";
import { GnssSystem, PRODUCT_KINDS, ProductGrade, ProductUse, UsedProduct } from "./products.js";
import { RetrievalOptions, Surface } from "./retrieval-request.js";
import { SeriesResult, SeriesWindow, WindowOptions } from "./series.js";

const { Optional } = Type;
const Text = (description: string) => Type.String({ description });
const Whole = (description: string) => Type.Integer({ description });

export { GnssSystem };

export const RinexOptions = Closed(
  {
    ...WindowOptions,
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
    surface: Optional(
      Closed(
        { time: Optional(Time("Default: the middle of the observations.")), ...Surface.properties },
        "One set of surface values, beside those of any weather files.",
      ),
    ),
    barometerAltitudeM: Optional(
      Range(
        -500,
        6000,
        "Altitude of the surface sensors above mean sea level. Default: the weather file's, else the antenna's.",
      ),
    ),
    emitRequests: Optional(
      Type.Boolean({
        description:
          "Add each window's own observations as a retrieval request, whose result is near the window's. Default false.",
      }),
    ),
    ...RetrievalOptions.properties,
  },
  "How to process the files. The options of a retrieval apply to every window.",
);
export type RinexOptions = Type.Static<typeof RinexOptions>;

export const RinexWindow = SeriesWindow;
export type RinexWindow = SeriesWindow;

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
    clocks: Choice(["clockFile", "orbitFile", "navigationFile", "mixed"], "Where the satellite clocks came from."),
    productGrade: Optional(ProductGrade),
    products: Optional(Type.Array(UsedProduct, { description: "The orbits and clocks that were used." })),
    epochCount: Whole("Epochs in the solution."),
    satelliteCount: Whole("Satellites in the solution."),
    phaseResidualRmsM: Quantity("Of the ionosphere-free phase above 10°."),
  },
  "The precise-point-positioning solution.",
);
export type Positioning = Type.Static<typeof Positioning>;

export const FileKind = Choice(["observations", "meteorological", ...PRODUCT_KINDS, "background", "unknown"]);
export type FileKind = Type.Static<typeof FileKind>;

export const RinexResult = Closed({
  ...SeriesResult.properties,
  passes: PassSummary,
  positioning: Positioning,
  files: Type.Array(Closed({ name: Type.String(), kind: FileKind, usedFor: Optional(Type.Array(ProductUse)) }), {
    description: "What each file was taken for, and what a product served.",
  }),
});
export type RinexResult = Type.Static<typeof RinexResult>;
