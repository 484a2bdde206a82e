// Sorts ascents into air masses, and tabulates each one's statistics and where and when it occurs.
import { createHash } from "node:crypto";
import { HUMIDITY_AT, LEVELS_M, MOIST_LEVELS_M, PRESSURE_AT, STATE_SIZE } from "../../dist/atmosphere/levels.js";
import { daysApartInYear, YEAR_DAYS } from "../../dist/earth/iso-time.js";
import { cholesky } from "../../dist/inversion/dense.js";
import { seededRandom } from "../../dist/inversion/random.js";
import { clamp } from "../../dist/inversion/statistics.js";
import { addCorrelatedVariance, sigmaAt, weightedMoments } from "../../dist/priors/moments.js";
import { tabulateNormals } from "./normals.js";
import { SITES } from "./prior-members.js";

const AIR_MASS_COUNT = 48;
const LATITUDES_DEG = Array.from({ length: 19 }, (_, i) => 10 * i - 90);
/** An ascent also speaks, this much, for the other hemisphere half a year later. */
const MIRROR_WEIGHT = 0.25;
/** A fixed site's own air is tabulated for this many dates, each from the ascents within so many days. */
const HOME = { seasons: 6, days: 40, fewestAscents: 40 };
/** The part of an unseen site's errors that a site's own air keeps, for other years and for its neighbours. */
const HOME_UNSEEN = 0.4;
/** What goes with high pressure differs from place to place. */
const UNSEEN_PRESSURE_VARIANCE = 0.1;
/** Fewer ascents of known pressure than this share cannot speak fully for an air mass. */
const LEAST_KNOWN_SHARE = 0.25;

const sum = (values) => values.reduce((a, b) => a + b, 0);
const bell = (distance, width) => Math.exp(-0.5 * (distance / width) ** 2);
const round = (x) => Number(x.toPrecision(5));

function meanAndSigma(members, pick) {
  const total = sum(members.map(({ weight }) => weight));
  const mean = sum(members.map((member) => member.weight * pick(member))) / total;
  return [mean, Math.sqrt(sum(members.map((member) => member.weight * (pick(member) - mean) ** 2)) / total)];
}

/** Weighted k-means on what a request can tell: surface temperature, surface humidity and latitude. */
function cluster(members) {
  const point = ({ relative, latitudeDeg }) => [
    relative[0] / 4,
    relative[HUMIDITY_AT] / 0.2,
    Math.abs(latitudeDeg) / 10,
  ];
  const random = seededRandom(1);
  let centres = Array.from({ length: AIR_MASS_COUNT }, () =>
    point(members[Math.floor(random.uniform() * members.length)]),
  );
  let groups = [];
  for (let turn = 0; turn < 30; turn++) {
    groups = centres.map(() => []);
    for (const member of members) {
      const own = point(member);
      const distances = centres.map((centre) => Math.hypot(...centre.map((x, i) => x - own[i])));
      groups[distances.indexOf(Math.min(...distances))].push(member);
    }
    groups = groups.filter((group) => (turn === 29 ? group.length : group.length >= 20));
    centres = groups.map((group) => [0, 1, 2].map((i) => meanAndSigma(group, (member) => point(member)[i])[0]));
  }
  return groups;
}

/** Seasons matter less toward the equator, where ascents are few. A broad faint skirt leaves no place empty. */
function presence({ weight, latitudeDeg, dayOfYear }, atDeg, atDay) {
  const near = (deg, day) =>
    bell(deg - atDeg, 6) * bell(daysApartInYear(day, atDay), Math.max(25, 90 - 2.5 * Math.abs(atDeg))) +
    0.002 * bell(deg - atDeg, 15);
  return weight * (near(latitudeDeg, dayOfYear) + MIRROR_WEIGHT * near(-latitudeDeg, dayOfYear + YEAR_DAYS / 2));
}

/** What the sample lacks: the fine layers that the coarse ascents miss, and the habits of a site never seen. */
function addUnseenVariance(moments, group, part) {
  const coarse = Math.sqrt(meanAndSigma(group, ({ source }) => Number(source === "TIGR"))[0]);
  const below = (heightM) => (h) => Math.exp(-h / heightM);
  const add = (at, levelsM) => (sigma, lengthM) =>
    addCorrelatedVariance(
      moments.covariance,
      at,
      levelsM.map((h) => part * sigma(h)),
      lengthM,
    );
  const addKelvins = add(0, LEVELS_M);
  const addShare = add(HUMIDITY_AT, MOIST_LEVELS_M);
  addKelvins((h) => 0.2 + coarse * (0.3 + below(500)(h)), 200);
  addShare((h) => (0.02 + 0.05 * coarse) * below(8000)(h), 250);
  addKelvins(() => 1, 3000);
  addShare((h) => 0.04 * below(8000)(h), 1500);
  // Inversions are local habits: of humidity atop the mixed layer, unless the air is near saturation, and of temperature over cold ground.
  const unsaturated = clamp((0.95 - moments.mean[HUMIDITY_AT]) / 0.2, 0.3, 1);
  addShare((h) => 0.12 * unsaturated * bell(h - 2200, 1500), 700);
  const cold = clamp((280 - moments.mean[0]) / 15, 0, 1);
  addKelvins((h) => 2.5 * cold * below(3000)(h), 800);
}

function describe(group, unseenPart = 1) {
  // The global ascents have no true pressure, so those that have one speak for them.
  const knownShare = meanAndSigma(group, ({ pressureAnomaly }) => Number(pressureAnomaly !== undefined))[0];
  const gain = 1 / Math.sqrt(Math.max(knownShare, LEAST_KNOWN_SHARE));
  const moments = weightedMoments(
    group.map(({ relative, pressureAnomaly = 0 }) => relative.with(PRESSURE_AT, gain * pressureAnomaly)),
    group.map(({ weight }) => weight),
  );
  addUnseenVariance(moments, group, unseenPart);
  moments.covariance.data[STATE_SIZE ** 2 - 1] += 1 - gain ** 2 * knownShare + UNSEEN_PRESSURE_VARIANCE * unseenPart;
  const lower = cholesky(moments.covariance).data;
  const sigma = Array.from({ length: STATE_SIZE }, (_, i) => sigmaAt(moments, i));
  return {
    ascentCount: group.length,
    surfaceK: meanAndSigma(group, ({ relative }) => relative[0]).map(round),
    surfaceShare: meanAndSigma(group, ({ relative }) => relative[HUMIDITY_AT]).map(round),
    mean: Array.from(moments.mean.subarray(0, PRESSURE_AT), round),
    sigma: sigma.map(round),
    factor: sigma.map((size, i) =>
      Array.from(lower.subarray(i * STATE_SIZE, i * STATE_SIZE + i + 1), (x) => Math.round((1000 * x) / size) || 0),
    ),
  };
}

function homeAirMasses(members) {
  return SITES.filter(({ fixed }) => fixed).flatMap(({ name }) =>
    Array.from({ length: HOME.seasons }, (_, i) => Math.round(15 + (i * YEAR_DAYS) / HOME.seasons)).flatMap(
      (dayOfYear) => {
        const group = members.filter(
          (one) => one.source === name && daysApartInYear(one.dayOfYear, dayOfYear) <= HOME.days,
        );
        if (group.length < HOME.fewestAscents) return [];
        const [{ latitudeDeg, longitudeDeg, altitudeM }] = group;
        return {
          ...describe(group, HOME_UNSEEN),
          home: { latitudeDeg, longitudeDeg, altitudeM: Math.round(altitudeM), dayOfYear },
        };
      },
    ),
  );
}

export function tabulateAirMasses(members) {
  const groups = cluster(members);
  const frequencies = LATITUDES_DEG.map((deg) =>
    Array.from({ length: 12 }, (_, month) => {
      const present = groups.map((group) =>
        sum(group.map((member) => presence(member, deg, ((month + 0.5) * YEAR_DAYS) / 12))),
      );
      return present.map((value) => Math.round((1e6 * value) / sum(present)));
    }),
  );
  const airMasses = groups.map((group, i) => ({
    ...describe(group),
    frequency: frequencies.map((months) => months.map((all) => all[i])),
  }));
  airMasses.push(...homeAirMasses(members));
  const normals = tabulateNormals();
  const digest = createHash("sha256")
    .update(JSON.stringify([airMasses, normals]))
    .digest("hex")
    .slice(0, 32);
  return { digest, latitudesDeg: LATITUDES_DEG, airMasses, normals };
}
