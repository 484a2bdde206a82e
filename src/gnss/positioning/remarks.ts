// A flag for each choice that a solution made among its products, and for each thing that makes it poorer.
import { formatUtc } from "../../earth/time-scales.js";
import { type Findings, quote } from "../findings.js";
import { isForecast } from "../products/choice.js";
import { ofKind, type Product, type ProductOf } from "../products/product.js";
import type { Usage, Use } from "./usage.js";

const POOR_MISFIT = 2;
const FINE_CLOCK_STEP_S = 60;
/** Of the observations. Fewer with coarse clocks change no window's errors. */
const TELLING_SHARE = 0.05;

const fileName = ({ name }: Product) => quote(name.slice(-100));
const listed = (names: string[]) => [...new Set(names)].join(", ");
const satellitesOf = (uses: Use[]) =>
  listed(uses.flatMap(({ tracks }) => [...tracks].map(({ satellite }) => satellite)).sort());

const couldServe = ({ extent }: ProductOf<"orbits" | "clocks">, { fromGpsS, untilGpsS, tracks }: Use): boolean =>
  extent.fromGpsS < untilGpsS &&
  extent.untilGpsS > fromGpsS &&
  [...tracks].some(({ satellite }) => extent.letters.includes(satellite[0]));

/** Tells which won, where two files of one kind could have served the same time. */
function noteOverlap(
  { uses }: Usage,
  products: readonly Product[],
  kind: "orbits" | "clocks",
  findings: Findings,
): void {
  const [winners, losers]: string[][] = [[], []];
  for (const use of uses) {
    const winner = use.supply[kind];
    const rivals = ofKind(products, kind).filter((file) => file !== winner && couldServe(file, use));
    if (winner.kind !== kind || rivals.length === 0) continue;
    const grade = kind === "orbits" ? use.supply.orbitGrade : use.supply.clockGrade;
    winners.push(`${fileName(winner)} (${[winner.centre, grade].filter(Boolean).join(", ")})`);
    losers.push(...rivals.filter((rival) => !uses.some(({ supply }) => supply[kind] === rival)).map(fileName));
  }
  if (winners.length === 0) return;
  const passedOver = losers.length > 0 ? ` Passed over: ${listed(losers)}.` : "";
  findings.note(
    "productsOverlap",
    `Several files have ${kind} for the same times. The best were used: ${listed(winners)}.${passedOver}`,
  );
}

function noteCentres({ uses }: Usage, findings: Findings): void {
  const mixed = uses.flatMap(({ supply: { orbits, clocks } }) => {
    if (orbits.kind === "navigation" || clocks.kind === "navigation") return [];
    const differ = orbits.centre && clocks.centre && orbits.centre !== clocks.centre;
    return differ ? [`${quote(clocks.centre)} with orbits of ${quote(orbits.centre)}`] : [];
  });
  if (mixed.length === 0) return;
  findings.note(
    "mixedCentres",
    `Clocks of ${listed(mixed)} were used. A centre's clocks fit its own orbits better, by some centimetres.`,
  );
}

function noteClocks({ uses }: Usage, findings: Findings): void {
  const filled = uses.filter(({ supply }) => supply.clocks.kind === "orbits" && !isForecast(supply.grade));
  if (filled.length > 0 && uses.some(({ supply }) => supply.clocks.kind === "clocks")) {
    const during = `${formatUtc(filled[0].fromGpsS)} to ${formatUtc(Math.max(...filled.map((use) => use.untilGpsS)))}`;
    findings.note(
      "clocksFromOrbitFile",
      `The clock files have no clocks for ${satellitesOf(filled)} during some or all of ${during}. The orbit file's clocks fill that gap.`,
    );
  }
  const countOf = (some: Use[]) => some.reduce((sum, { count }) => sum + count, 0);
  const coarse = uses.filter(({ clockStepS }) => clockStepS > FINE_CLOCK_STEP_S);
  if (countOf(coarse) <= TELLING_SHARE * countOf(uses)) return;
  const value = Math.max(...coarse.map(({ clockStepS }) => clockStepS));
  const detail = `Satellite clocks were interpolated over ${Math.round(value / 60)} minutes, which widens the errors. A 30 s clock file narrows them.`;
  findings.affectWindows({ code: "interpolatedClocks", effect: "note", detail, value, threshold: FINE_CLOCK_STEP_S });
}

function noteWander({ uses }: Usage, findings: Findings): void {
  const observed = uses.filter(({ supply }) => !isForecast(supply.grade));
  for (const grade of ["predicted", "broadcast"] as const) {
    const first = uses.find(({ supply }) => supply.grade === grade);
    if (!first) continue;
    const [code, since] = [`${grade}Orbits`, observed.length > 0 ? `, first at ${formatUtc(first.fromGpsS)},` : ","];
    const detail = `The orbits or clocks are ${grade} ones${since} which widens the errors. Rapid or final products narrow them.`;
    if (observed.length > 0) findings.note(code, detail);
    else findings.affectWindows({ code, effect: "note", detail });
  }
  const drifting = observed
    .flatMap(({ tracks }) => [...tracks])
    .filter(({ system, bands }) => system.driftingPairs.includes(bands));
  if (drifting.length === 0) return;
  const pairs = listed(drifting.map(({ system, bands }) => `${system.title} bands ${bands[0]} and ${bands[1]}`));
  const detail = `${listed(drifting.map(({ satellite }) => satellite).sort())}: the phases are on ${pairs}, but precise clocks refer to another pair. The two drift apart by centimetres, which widens the errors.`;
  findings.affectWindows({ code: "otherFrequencies", effect: "note", detail });
}

export function remarkOn(usage: Usage, products: readonly Product[], findings: Findings): void {
  noteOverlap(usage, products, "orbits", findings);
  noteOverlap(usage, products, "clocks", findings);
  noteCentres(usage, findings);
  noteClocks(usage, findings);
  noteWander(usage, findings);
  const uncalibrated = usage.satelliteAntennaFiles.filter((file) => file === undefined).length;
  if (uncalibrated > 0) {
    findings.note(
      "satelliteAntennasEstimated",
      `${uncalibrated} of ${usage.tracks.size} satellites have no ANTEX entry that is sure to hold on this date, so their antenna offsets were estimated. A newer ANTEX file has them.`,
    );
  }
  const { misfit } = usage.solution;
  if (misfit <= POOR_MISFIT) return;
  const detail =
    "The phases above 10° scatter far more than a geodetic station's. Look for multipath, a loose antenna or poor orbits.";
  findings.affectWindows({ code: "poorPhaseFit", effect: "degraded", detail, value: misfit, threshold: POOR_MISFIT });
}
