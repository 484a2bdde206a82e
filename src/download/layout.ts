/** Where an IGS archive keeps what, below its root. Archives differ a little, so a file has several paths, to try in turn. */
import { SECONDS_PER_DAY } from "../earth/constants.js";
import { GPS_ORIGIN_UNIX_S } from "../earth/time-scales.js";

/** The weeks in which the IGS took up each antenna model. With the newest came the long file names. */
const ANTENNA_MODELS = { igs20: 2238, igs14: 1934, igs08: 1632, igs05: 0 };
const SIX_HOURS_S = 21_600;

/** Orbits, and the clocks that belong to them. */
export interface Series {
  orbits: string[];
  clocks: string[];
}

/** The parts of file names, for a time in seconds since 1970 on the calendar of GPS time. */
function namesOf(timeS: number) {
  const date = new Date(1000 * timeS);
  const days = Math.floor((timeS - GPS_ORIGIN_UNIX_S) / SECONDS_PER_DAY);
  const year = date.getUTCFullYear();
  const day = String(1 + Math.floor((timeS - Date.UTC(year, 0) / 1000) / SECONDS_PER_DAY)).padStart(3, "0");
  const hour = String(date.getUTCHours()).padStart(2, "0");
  const week = String(Math.floor(days / 7)).padStart(4, "0");
  const hasLongNames = Number(week) >= ANTENNA_MODELS.igs20;
  return { year, day, hour, week, hasLongNames, long: `${year}${day}${hour}00`, short: `${week}${days % 7}` };
}

const within = (folders: string[], names: string[]): string[] =>
  names.flatMap((name) => folders.map((folder) => `${folder}/${name}`));

function seriesOf(dayS: number) {
  const { week, long, short, hasLongNames } = namesOf(dayS);
  const folders = (other?: string) => [`products/${week}`, ...(other ? [`products/${other}/${week}`] : [])];
  const longNamed = (name: string, orbitSteps: string[], clockStep: string): Series => {
    const places = folders(name.includes("MGX") ? "mgex" : undefined);
    return {
      orbits: within(
        places,
        orbitSteps.map((step) => `${name}_${long}_01D_${step}_ORB.SP3.gz`),
      ),
      clocks: within(places, [`${name}_${long}_01D_${clockStep}_CLK.CLK.gz`]),
    };
  };
  const shortNamed = (name: string, folder: string, orbits: string, clocks: string[]): Series => ({
    orbits: within(folders(folder), [`${name}${short}.${orbits}.Z`]),
    clocks: within(
      folders(folder),
      clocks.map((ending) => `${name}${short}.${ending}.Z`),
    ),
  });
  return { hasLongNames, longNamed, shortNamed };
}

/** Those with more satellite systems come first: they give two or three times the passes. */
export function finalSeries(dayS: number): Series[] {
  const { hasLongNames, longNamed, shortNamed } = seriesOf(dayS);
  return [
    longNamed("COD0MGXFIN", ["05M"], "30S"),
    longNamed("GRG0MGXFIN", ["05M", "15M"], "30S"),
    ...(hasLongNames
      ? [longNamed("COD0OPSFIN", ["05M"], "30S"), longNamed("IGS0OPSFIN", ["15M"], "30S")]
      : [shortNamed("com", "mgex", "eph", ["clk"]), shortNamed("igs", "orbits", "sp3", ["clk_30s", "clk"])]),
  ];
}

export function rapidSeries(dayS: number): Series[] {
  const { hasLongNames, longNamed, shortNamed } = seriesOf(dayS);
  return [
    longNamed("GFZ0MGXRAP", ["05M"], "30S"),
    ...(hasLongNames
      ? [longNamed("COD0OPSRAP", ["05M"], "30S"), longNamed("IGS0OPSRAP", ["15M"], "05M")]
      : [shortNamed("igr", "orbits", "sp3", ["clk"])]),
  ];
}

/**
 * The ultra-rapid files that reach from a day's start to `untilS`, the newest first. One comes every six hours, with a day
 * that was observed and a day that is predicted. A long name tells the start of the first, and a short name of the second.
 */
export function ultraRapidPaths(dayS: number, untilS: number, nowS: number): string[] {
  const paths: string[] = [];
  for (let startS = dayS; startS + 2 * SECONDS_PER_DAY > untilS; startS -= SIX_HOURS_S) {
    if (startS + SECONDS_PER_DAY > nowS) continue;
    const [first, second] = [namesOf(startS), namesOf(startS + SECONDS_PER_DAY)];
    const [weeks, name] = second.hasLongNames
      ? [[...new Set([first.week, second.week])], `IGS0OPSULT_${first.long}_02D_15M_ORB.SP3.gz`]
      : [[second.week, `orbits/${second.week}`], `igu${second.short}_${second.hour}.sp3.Z`];
    paths.push(...weeks.map((week) => `products/${week}/${name}`));
  }
  return paths;
}

/** A day's navigation messages from all stations. Today's file grows. */
export function broadcastPaths(dayS: number): string[] {
  const { year, day, long } = namesOf(dayS);
  const shortYear = String(year).slice(2);
  const folders = (type: string) => [`BRDC/${year}/${day}`, `data/daily/${year}/${day}/${shortYear}${type}`];
  return [
    ...within(
      folders("p"),
      ["IGS_R", "WRD_R", "WRD_S"].map((source) => `BRDC00${source}_${long}_01D_MN.rnx.gz`),
    ),
    ...within(
      folders("n"),
      ["gz", "Z"].map((ending) => `brdc${day}0.${shortYear}n.${ending}`),
    ),
  ];
}

/** The model that the day's orbits were made with; failing that, the newest. */
export function antennaPaths(dayS: number): string[] {
  const models = Object.entries(ANTENNA_MODELS);
  const [own] = models.find(([, week]) => Number(namesOf(dayS).week) >= week) ?? models[0];
  const names = [...new Set([own, models[0][0]])].flatMap((model) => [`${model}.atx.gz`, `${model}.atx`]);
  return within(["igscb/station/general", "station/general"], names);
}
