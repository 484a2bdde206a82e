import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { norm, subtract } from "../../src/earth/vector.js";
import { Choice } from "../../src/gnss/products/choice.js";
import { Ephemeris } from "../../src/gnss/products/ephemeris.js";
import { SYSTEMS } from "../../src/gnss/systems.js";
import { median, rms } from "../../src/inversion/statistics.js";
import { compareDelays, filesOf, withoutPreciseProducts } from "../support/gnss/days.js";
import { solve } from "../support/gnss/forecasts.js";
import { readGnss } from "../support/gnss/read.js";
import { describeWithShared, sharedPath } from "../support/shared.js";

describeWithShared("real products", () => {
  const read = (path) => ({ name: path, ...readGnss(readFileSync(sharedPath(path))) });

  /** Each satellite's position and clock at these times, or undefined. */
  function statesOf(products, letter, timesS) {
    const choice = new Choice(products, []);
    return Array.from({ length: 50 }, (_, i) => {
      const track = { satellite: `${letter}${String(i + 1).padStart(2, "0")}`, system: SYSTEMS[letter] };
      const ephemeris = new Ephemeris(track, choice, timesS[0], timesS.at(-1));
      return timesS.map((gpsS) =>
        ephemeris.moveTo(gpsS, 0, true)
          ? undefined
          : { positionM: Array.from(ephemeris.positionM), clockM: ephemeris.clockM },
      );
    });
  }
  const quarters = ({ extent }, count) => Array.from({ length: count }, (_, i) => extent.fromGpsS + 900 * i + 300);
  const differences = (a, b, of) =>
    a.map((states, i) => states.map((state, k) => state && b[i][k] && of(state, b[i][k])));

  it.each([
    ["G", 2.5],
    ["E", 1.5],
    ["R", 4],
    ["C", 2.5],
  ])(
    "broadcast orbits of system %s are within %d m of GFZ's in the median, antenna offset included",
    (letter, limitM) => {
      const precise = read("data/gnss/formats/sp3/GBM0MGXRAP_20201770000_01D_05M_ORB_120epoch.sp3");
      const [ours, theirs] = [read("data/gnss/ESBC-2020-177/ESBC00DNK_R_20201770000_01D_MN.rnx.gz"), precise].map(
        (product) => statesOf([product], letter, quarters(precise, 7)),
      );
      const distancesM = differences(ours, theirs, (a, b) => norm(subtract(a.positionM, b.positionM)))
        .flat()
        .filter(Boolean);
      expect(distancesM.length).toBeGreaterThan(40);
      expect(median(distancesM)).toBeLessThan(limitM);
    },
  );

  const [final, ultra] = ["igs16295.sp3.gz", "igu16295_06.sp3.gz"].map((name) =>
    read(`faults/gnss/overlap/real/${name}`),
  );

  it("the IGS's final orbit wins over its ultra-rapid one wherever it has the satellite", () => {
    const [both, alone] = [[ultra, final], [final]].map((products) => statesOf(products, "G", quarters(final, 94)));
    const distancesM = differences(alone, both, (a, b) => 1 + norm(subtract(a.positionM, b.positionM)))
      .flat()
      .filter(Boolean);
    expect([distancesM.length > 2500, Math.max(...distancesM)]).toEqual([true, 1]);
  });

  it("the IGS's predicted clocks wander from its final ones as the model says, within a factor of 1.5 over an hour", () => {
    const timesS = quarters(final, 94)
      .slice(25)
      .map((gpsS) => gpsS - 300);
    const errorsM = differences(
      statesOf([ultra], "G", timesS),
      statesOf([final], "G", timesS),
      (a, b) => a.clockM - b.clockM,
    );
    const stepsM = timesS.slice(4).flatMap((_, k) => {
      const ownM = errorsM.map((series) => series[k + 4] - series[k]).filter(Number.isFinite);
      return ownM.map((stepM) => stepM - median(ownM));
    });
    const { stepMPer5Min, driftMPerHour } = SYSTEMS.G.forecastWander;
    expect(Math.abs(Math.log(rms(stepsM) / Math.hypot(stepMPer5Min * Math.sqrt(12), driftMPerHour)))).toBeLessThan(
      Math.log(1.5),
    );
  });

  it("Esbjerg from its own navigation file is within 12 mm RMS of final products, and within its errors", () => {
    const files = filesOf(sharedPath("data/gnss"), "ESBC");
    const { delay } = solve(files);
    const [all, gps] = [undefined, ["gps"]].map((systems) =>
      compareDelays(solve(withoutPreciseProducts(files), { systems }).delay, delay),
    );
    expect(all.count).toBeGreaterThan(280);
    expect(all.rmsM).toBeLessThan(Math.min(0.012, all.sigmaM));
    expect(gps.rmsM).toBeLessThan(1.25 * gps.sigmaM);
  });
});
