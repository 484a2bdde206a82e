// The ascents behind the built-in prior, each brought to sea level and completed to 100 km.
import { interpolate } from "../../dist/atmosphere/interpolation.js";
import { HUMIDITY_AT, LEVELS_M, MOIST_COUNT, MOIST_LEVELS_M, PRESSURE_AT } from "../../dist/atmosphere/levels.js";
import { dayOfYear, daysApartInYear } from "../../dist/earth/iso-time.js";
import { mean, rms } from "../../dist/inversion/statistics.js";
import { likeAirBelow } from "../../dist/priors/altitude.js";
import { sampleSounding, toSoundings } from "../../dist/priors/sounding.js";
import { readAscents } from "./reference-data.js";

const TIGR_FILES = ["tropical", "midlat-1", "midlat-2", "polar-1", "polar-2"].map((name) => `coarse/tigr-${name}`);

/**
 * `weight` is what a whole source counts for, against 1 for each global ascent: no one site may speak for a zone.
 * A `fixed` source is one station with finely resolved ascents, on which its neighbours may lean.
 */
export const SITES = [
  {
    name: "Barrow",
    file: "coarse/barrow-0-6km",
    weight: 200,
    credit: "US National Weather Service, through the University of Wyoming archive; binned by M. Jewell",
  },
  {
    name: "Moscow",
    file: "moscow-train",
    fixed: true,
    weight: 400,
    credit: "Roshydromet, through the University of Wyoming archive",
  },
  { name: "De Bilt", file: "de-bilt-igra.txt", fixed: true, weight: 300, credit: "KNMI, through NOAA NCEI's IGRA 2" },
  {
    name: "Sterling",
    file: "sterling-igra.txt",
    fixed: true,
    weight: 300,
    credit: "US National Weather Service, through NOAA NCEI's IGRA 2",
  },
  { name: "US lowland", file: "us-lowland", weight: 150, credit: "NOAA Storm Prediction Center, SARS (Jewell 2010)" },
  {
    name: "US high plains",
    file: "us-high-plains",
    weight: 50,
    credit: "NOAA Storm Prediction Center, SARS (Jewell 2010)",
  },
  {
    name: "Brisbane",
    file: "brisbane-train",
    fixed: true,
    weight: 300,
    credit: "Australian Bureau of Meteorology, through the University of Wyoming archive",
  },
  { name: "Trades", file: "trades-train", weight: 60, credit: "EUREC4A dropsondes, JOANNE data set (George et al.)" },
  {
    name: "Manaus",
    file: "manaus-train",
    fixed: true,
    weight: 80,
    credit: "Brazil's upper-air network, through the University of Wyoming archive",
  },
];
export const TIGR_CREDIT = "TIGR-2000, Laboratoire de Météorologie Dynamique";

/** A site's pressures are compared with those of this many days on either side. */
const SEASON_DAYS = 45;

const AT_1_KM = LEVELS_M.indexOf(1000);
const AT_5_KM = LEVELS_M.indexOf(5000);

/** The inverse of `raiseState`, with no pressure. */
function toSeaLevel(relative, altitudeM) {
  const like = LEVELS_M.map((h) => likeAirBelow(h, altitudeM));
  const heightM = like.map((air) => air.heightM);
  const temperatureK = like.map((air, i) => relative[i] + air.coolingK);
  return Float64Array.from([
    ...LEVELS_M.map((h) => interpolate(heightM, temperatureK, h)),
    ...MOIST_LEVELS_M.map((h) => interpolate(heightM.slice(0, MOIST_COUNT), relative.subarray(HUMIDITY_AT), h)),
    0,
  ]);
}

function toMember(sounding, aloft, source, weight) {
  const relative = toSeaLevel(sampleSounding(sounding, LEVELS_M, MOIST_COUNT, aloft), sounding.altitudeM);
  const { latitudeDeg, altitudeM, ascent } = sounding;
  const { longitudeDeg, time } = ascent;
  return { source, weight, latitudeDeg, longitudeDeg, altitudeM, time, dayOfYear: dayOfYear(time), relative };
}

/**
 * Some global profiles of the warm latitudes cannot be real at sea level: too cold at 5 km, or with a deep cold layer
 * at the bottom that is most often found where the true ground is high.
 */
function isImplausible({ latitudeDeg, relative }) {
  const beyondTropicsDeg = Math.max(Math.abs(latitudeDeg) - 15, 0);
  if (relative[AT_5_KM] < 266 - 1.1 * beyondTropicsDeg || relative[0] < 290 - 1.2 * beyondTropicsDeg) return true;
  return Math.abs(latitudeDeg) < 40 && relative[AT_1_KM] > relative[0] + 2 && relative[0] < 295;
}

/** A global ascent like the sounding at its top, to lend it a real upper atmosphere. */
function donorFor(sounding, donors, turn) {
  const { heightM, valueK } = sounding.temperature;
  const probesM = [0.5, 0.75, 1].map((share) => share * Math.min(heightM.at(-1), 20_000));
  const wantedK = probesM.map((h) => interpolate(heightM, valueK, h));
  const distance = (donor) =>
    probesM.reduce((sum, h, i) => sum + (interpolate(LEVELS_M, donor.relative, h) - wantedK[i]) ** 2, 0) +
    ((Math.abs(donor.latitudeDeg) - Math.abs(sounding.latitudeDeg)) / 3) ** 2;
  const ranked = donors.map((donor) => [distance(donor), donor]).sort(([a], [b]) => a - b);
  return ranked[turn % 20][1].relative;
}

/** How far each ascent's pressure lies from that of its season, in standard deviations; only if all are of one place. */
function pressureAnomalies(soundings) {
  const [{ latitudeDeg }] = soundings;
  if (soundings.some((one) => Math.abs(one.latitudeDeg - latitudeDeg) > 0.2)) return [];
  const days = soundings.map(({ ascent }) => dayOfYear(ascent.time));
  return soundings.map(({ surfacePressureHpa }, i) => {
    const seasonHpa = soundings
      .filter((_, j) => daysApartInYear(days[i], days[j]) <= SEASON_DAYS)
      .map((one) => one.surfacePressureHpa);
    const meanHpa = mean(seasonHpa);
    return (surfacePressureHpa - meanHpa) / rms(seasonHpa.map((hpa) => hpa - meanHpa));
  });
}

export function loadMembers() {
  // These reach above 78 km, where the air no longer matters.
  const mesosphere = new Float64Array(PRESSURE_AT + 1).fill(190, 0, HUMIDITY_AT);
  const global = toSoundings(TIGR_FILES.flatMap(readAscents), [])
    .map((sounding) => toMember(sounding, mesosphere, "TIGR", 1))
    .filter((member) => !isImplausible(member));
  const local = SITES.flatMap(({ name, file, weight }) => {
    const soundings = toSoundings(readAscents(file), []);
    const anomalies = pressureAnomalies(soundings);
    return soundings.map((sounding, i) => ({
      ...toMember(sounding, donorFor(sounding, global, i), name, weight / soundings.length),
      pressureAnomaly: anomalies[i],
    }));
  });
  return [...global, ...local];
}
