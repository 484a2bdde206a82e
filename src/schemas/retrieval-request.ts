import Type from "typebox";
import { Background, Backgrounds, Heights, Temperatures } from "./background.js";
import { Choice, Closed, Count, List, PriorName, Range, Station, Time } from "./fields.js";
import { Pass } from "./passes.js";

const { Optional } = Type;

/** The result's profile ends here; the model atmosphere goes on to 100 km. */
export const PROFILE_TOP_M = 16_000;

/** The errors of surface values that state none. */
export const DEFAULT_SURFACE_SIGMAS = { pressureSigmaHpa: 0.3, temperatureSigmaK: 0.3, relativeHumiditySigmaPct: 2 };

export const Surface = Closed(
  {
    pressureHpa: Optional(Range(400, 1150, "Pressure at the antenna in hectopascals, not pascals.")),
    temperatureK: Optional(Range(180, 335, "Temperature in kelvin, not Celsius.")),
    vaporPressureHpa: Optional(Range(0, 80, "Vapour pressure in hectopascals, not pascals.")),
    relativeHumidityPct: Optional(Range(0, 105, "Relative humidity over water in per cent.")),
    dewPointK: Optional(Range(150, 315, "Dew point in kelvin, not Celsius.")),
    refractivity: Optional(Range(100, 520, "Refractivity in N-units.")),
    pressureSigmaHpa: Optional(Range(0.01, 50, "Error of the pressure. Default 0.3.")),
    temperatureSigmaK: Optional(Range(0.01, 20, "Error of the temperature. Default 0.3.")),
    relativeHumiditySigmaPct: Optional(Range(0.01, 50, "Error of the humidity, however it is given. Default 2.")),
  },
  "Values measured at the antenna: any of them, but only one kind of humidity.",
);
export type Surface = Type.Static<typeof Surface>;

export const ZenithDelay = Closed(
  {
    totalM: Range(0.8, 3.2, "Zenith total delay in metres, not millimetres."),
    sigmaM: Range(1e-4, 1, "Its error in metres."),
  },
  "A zenith delay from other observations than these passes.",
);

export const Method = Choice(["statistical", "tikhonov"], "The solver. Default statistical.");
export type Method = Type.Static<typeof Method>;

export const HumidityMethod = Choice(
  ["joint", "lapseRate"],
  "How humidity is found. Default joint for the statistical method, lapseRate for Tikhonov's.",
);
export type HumidityMethod = Type.Static<typeof HumidityMethod>;

export const HorizontalStructure = Choice(
  ["typical", "none"],
  "Errors for air that is not layered. Default typical; none is for simulated air.",
);

export const TikhonovOptions = Closed(
  {
    dataErrorM: Optional(Range(0, 1000, "RMS data error δL (eqs. 31, 32). Default: from the passes' errors.")),
    kernelErrorM: Optional(Range(0, 1000, "RMS error of the kernel δh (eq. 22). Default 0.")),
    incompatibilityM: Optional(Range(0, 1000, "Least RMS misfit δμ (eq. 23). Default: computed.")),
  },
  "The parts of δ in the generalised discrepancy principle, in metres of path.",
);
export type TikhonovOptions = Type.Static<typeof TikhonovOptions>;

export const RetrievalOptions = Closed({
  method: Optional(Method),
  humidity: Optional(HumidityMethod),
  prior: Optional(PriorName),
  firstGuess: Optional(
    Choice(["surface", "ensembleMean"], "Default surface (eq. 13) where there are surface values, else ensembleMean."),
  ),
  horizontalStructure: Optional(HorizontalStructure),
  maxIterations: Optional(Count(1, 50, "Cap on Gauss-Newton steps. Default 10.")),
  tikhonov: Optional(TikhonovOptions),
  outputHeightsM: Optional(List(Range(0, PROFILE_TOP_M), 1, 2000, "Rising heights above the antenna in metres.")),
  averagingKernel: Optional(Type.Boolean({ description: "Add the averaging kernel to the result. Default false." })),
  errorCovariance: Optional(Type.Boolean({ description: "Add the error covariance to the result. Default false." })),
});
export type RetrievalOptions = Type.Static<typeof RetrievalOptions>;

export const RetrievalRequest = Closed({
  station: Station,
  time: Time("Middle of the observations; it chooses the prior's season."),
  surface: Optional(Surface),
  zenithDelay: Optional(ZenithDelay),
  temperatureProfile: Optional(
    Closed(
      {
        heightM: Heights,
        temperatureK: Temperatures,
        sigmaK: Optional(Range(0.05, 20, "Error of the temperature. Default 1.")),
      },
      "Known temperatures, used in place of the lapse rate or of the prior's.",
    ),
  ),
  background: Optional(Background),
  backgrounds: Optional(Backgrounds),
  passes: List(Pass, 0, 2000, "The passes of one or two hours. May be empty only beside a zenithDelay."),
  options: Optional(RetrievalOptions),
});
export type RetrievalRequest = Type.Static<typeof RetrievalRequest>;
