import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { formatGpsTime } from "../../src/earth/time-scales.js";
import { readGnss } from "../support/gnss/read.js";
import { describeWithShared, sharedPath } from "../support/shared.js";

describeWithShared("real GNSS files", () => {
  const list = (folder) => readdirSync(sharedPath("data/gnss/formats", folder));
  const read = (path) => readGnss(readFileSync(sharedPath("data/gnss", path)));

  it.each(list("crinex"))("%s decodes to its plain twin's values and flags", (name) => {
    const twin = name.replace(/\.Z$/, "").replace(/crx$/, "rnx").replace(/d$/, "o").replace(/D$/, "O");
    const [compact, plain] = [read(`formats/crinex/${name}`), read(`formats/obs/${twin}`)];
    expect(compact.epochs.filter(({ records }) => Object.keys(records).length > 5).length).toBeGreaterThan(1);
    expect(compact).toEqual(plain);
  });

  const kinds = { obs: "observations", sp3: "orbits", clk: "clocks", met: "meteorological", nav: "navigation" };
  it.each(Object.entries(kinds))("every file in %s is read as %s with no damage", (folder, kind) => {
    for (const name of list(folder)) {
      expect([name, read(`formats/${folder}/${name}`)]).toMatchObject([name, { kind, damage: { recordCount: 0 } }]);
    }
  });

  // The expected values below were read off the files.
  it.each([
    ["sio06492.sp3", 17, "G02", "1992-06-15 08:37", -9_453_958.236],
    ["emr08874.sp3", 25, "G01", "1997-01-09 00:00", 15_216_987.064],
    ["NGA0OPSRAP_20251850000_01D_15M_ORB.SP3.gz", 32, "G01", "2025-07-04 00:00", -17_272_048.721],
    ["ESA0OPSRAP_20232390000_01D_15M_ORB.SP3.gz", 54, "G13", "2023-08-27 00:00", 2_925_049.664],
    ["GBM0MGXRAP_20201770000_01D_05M_ORB_120epoch.sp3", 123, "C01", "2020-06-25 00:00", -34_346_144.459],
  ])("orbits of %s", (name, count, satellite, time, xM) => {
    const { orbits } = read(`formats/sp3/${name}`);
    expect([orbits.size, formatGpsTime(orbits.get(satellite)[0].gpsS)]).toEqual([count, time]);
    expect(orbits.get(satellite)[0].positionM[0]).toBeCloseTo(xM, 5);
  });

  it.each([
    ["COD20352.CLK", "G01", "2019-01-08 00:00", -0.141648778557e-3],
    ["igs15904.clk", "G02", "2010-07-01 00:00", 2.691084288582e-4],
    ["GFZ0MGXRAP_20201380000_01D_30S_CLK.CLK", "G01", "2020-05-17 00:00", -0.38096421497e-3],
    ["Exple_analysis_2_304.clk", "G02", "2017-03-11 00:00", 0.868606546478e-4],
  ])("clocks of %s", (name, satellite, time, offsetS) => {
    const series = read(`formats/clk/${name}`).clocks.series.get(satellite);
    expect([formatGpsTime(series.gpsS.values[0]), series.offsetS.values[0]]).toEqual([time, offsetS]);
  });

  it.each([
    ["gode0030.96m", [999.3, 3.7, 100.1], undefined],
    ["abvi0010.15m", [1018.6, 25.6, 78.9], undefined],
    ["POTS00DEU_R_20232540000_01D_05M_MM.rnx.gz", [1005.8, 19.8, 68.6], 132.8177],
    ["rinex4_met_spec_example1.txt", [993.3, 23, 90], 158.117],
  ])("weather of %s", (name, values, heightM) => {
    const file = read(`formats/met/${name}`);
    const first = (key) => file.readings[key][0].value;
    expect([first("pressureHpa"), first("temperatureK") - 273.15, first("relativeHumidityPct")]).toEqual(
      values.map((value) => expect.closeTo(value, 6)),
    );
    expect(file.ellipsoidHeightM).toBe(heightM);
  });

  it.each([
    ["amel0010.21g", "R01", 1],
    ["AMEL00NLD_R_20210010000_01D_MN.rnx", "R07", 5],
    ["KMS300DNK_R_20221591000_01H_MN.rnx.gz", "R03", 5],
  ])("GLONASS channels of %s", (name, satellite, channel) => {
    expect(new Map(read(`formats/nav/${name}`).channels).get(satellite)).toBe(channel);
  });

  it("antennas of IGS08", () => {
    const { antennas, damage } = read("antex/igs08_1719.atx.gz");
    const { patterns, zenith } = antennas.find(({ type }) => type === "LEIAR25.R3      NONE");
    expect(patterns.get("G01").offsetM[2]).toBeCloseTo(0.16223, 8);
    expect(patterns.get("G01").variationsM[2 * zenith.count + 8]).toBeCloseTo(0.00274, 8);
    expect(damage.recordCount).toBe(0);
  });
});
