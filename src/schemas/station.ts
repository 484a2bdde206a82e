import Type from "typebox";
import { Choice, Closed, Count, Label, Quantity, Range, Station, Time } from "./fields.js";
import { RetrievalOptions } from "./retrieval-request.js";
import { Flag, Grade } from "./retrieval-result.js";
import { Positioning, RinexOptions, RinexResult } from "./rinex.js";
import { FailedWindow, SeriesWindow, SlantDelays, ZenithDelaySeries } from "./series.js";

const { Optional } = Type;
const { systems, positionM } = RinexOptions.properties;
const { prior, humidity, horizontalStructure, outputHeightsM } = RetrievalOptions.properties;

export const StationId = Label("The station's id.");

export const StationSettings = Closed(
  {
    windowS: Optional(
      Type.Enum([900, 1800, 3600, 7200], {
        type: "integer",
        description: "Length of a window in seconds. Windows follow one another from 00:00 UTC. Default 3600.",
      }),
    ),
    positionM,
    barometerAltitudeM: Optional(
      Range(-500, 6000, "The barometer's altitude above mean sea level in metres. Default: as its files say."),
    ),
    systems,
    prior,
    humidity,
    horizontalStructure,
    outputHeightsM,
    quietAfterS: Optional(
      Count(1, 2_592_000, "The station counts as quiet after this many seconds without a piece. Default 7200."),
    ),
  },
  "How a station's pieces are processed. A change applies from the next piece on.",
);
export type StationSettings = Type.Static<typeof StationSettings>;

const span = {
  time: Time("Middle of the window."),
  start: Time("Start of the window."),
  end: Time("End of the window."),
};

const Revision = Type.Integer({ minimum: 1, description: "1 for a new window, and one more at each revision." });

export const WindowSummary = Closed(
  {
    ...span,
    revision: Revision,
    grade: Grade,
    precipitableWaterMm: Quantity("Water vapour above the antenna."),
    precipitableWaterSigmaMm: Quantity("One standard error."),
  },
  "A window in brief.",
);
export type WindowSummary = Type.Static<typeof WindowSummary>;

const { request: _, ...windowFields } = SeriesWindow.properties;

const StationWindow = Closed({
  ...windowFields,
  zenithDelay: ZenithDelaySeries,
  slantDelays: Type.Array(SlantDelays, { description: "The parts of the passes that lie within the window." }),
  positioning: Optional(Positioning),
});
/** As it is stored. */
export type StationWindow = Type.Static<typeof StationWindow>;

export const StationProfile = Closed(
  {
    ...StationWindow.properties,
    revision: Revision,
    revisedAt: Time("When this revision was stored."),
    jobId: Type.String({ description: "The job that made this revision." }),
  },
  "A window of a station, in its newest revision.",
);
export type StationProfile = Type.Static<typeof StationProfile>;

export const StationProfileQuery = Closed({
  from: Optional(Time("Earliest time of a window's middle, included.")),
  to: Optional(Time("Latest time of a window's middle, not included.")),
  order: Optional(Choice(["oldest", "newest"], "Which come first. Default oldest.")),
  limit: Optional(Count(1, 1000, "Most windows in the answer. Default 1000.")),
});
export type StationProfileQuery = Type.Static<typeof StationProfileQuery>;

export const StationProfiles = Closed(
  {
    items: Type.Array(StationProfile),
    more: Type.Boolean({ description: "The span holds more: ask again, from the last item's end or up to its start." }),
  },
  "One item for each window.",
);
export type StationProfiles = Type.Static<typeof StationProfiles>;

const openFrom = Optional(Time("Windows that start here or later can still be revised."));

export const StationSummary = Closed(
  {
    id: StationId,
    settings: StationSettings,
    station: Optional(Station),
    createdAt: Time("When it got its first settings or piece."),
    lastPieceAt: Optional(Time("When a piece was last taken in.")),
    observedUntil: Optional(Time("The last observation that it was given.")),
    openFrom,
    newest: Optional(
      Closed(
        { ...WindowSummary.properties, ageS: Quantity("Seconds since the window's middle.") },
        "The last window with a profile.",
      ),
    ),
    quiet: Type.Boolean({ description: "No piece has come for settings.quietAfterS." }),
    flags: Type.Array(Flag, { description: "Findings of its last job, such as awaitingProducts or antennaChanged." }),
    stateBytes: Type.Integer({ description: "Size of what it carries forward, without its profiles." }),
  },
  "A station. Its place is known once it has been solved.",
);
export type StationSummary = Type.Static<typeof StationSummary>;

export const StationQuery = Closed({
  limit: Optional(Count(1, 1000, "Stations on a page. Default 100.")),
  cursor: Optional(Label("From the last answer to this query.")),
});
export type StationQuery = Type.Static<typeof StationQuery>;

export const StationPage = Closed(
  {
    items: Type.Array(StationSummary),
    cursor: Optional(Type.String({ description: "Where the next page starts." })),
    more: Type.Boolean(),
  },
  "Stations in the order of their ids.",
);
export type StationPage = Type.Static<typeof StationPage>;

export const StationUpdate = Closed(
  {
    station: Optional(Station),
    windows: Type.Array(WindowSummary, {
      description: "Those made or revised; the station's profiles hold them whole.",
    }),
    failedWindows: Type.Array(FailedWindow),
    openFrom,
    files: RinexResult.properties.files,
    flags: Type.Array(Flag, { description: "Findings about the piece and the station." }),
  },
  "What a piece did to its station.",
);
export type StationUpdate = Type.Static<typeof StationUpdate>;
