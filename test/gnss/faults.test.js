// The GNSS files of the reference data's faults/, each with the outcome that its README asks for.
import { beforeAll, expect, it } from "vitest";
import { streamInputs } from "../../src/cli/input.js";
import { processRinex } from "../../src/gnss/process.js";
import { describeWithShared, sharedPath } from "../support/shared.js";

const BASE = {
  obs: "base/obs.rnx.gz",
  orbits: "base/orbits.sp3.gz",
  clocks: "base/clocks.clk.gz",
  antennas: "base/antenna.atx.gz",
};

function run(changes = {}) {
  const paths = Object.values({ ...BASE, ...changes }).filter(Boolean);
  const result = processRinex(streamInputs(paths.map((path) => sharedPath("faults/gnss", path))));
  const [{ column, quality, surface }] = result.windows;
  const told = [...result.flags, ...quality.flags].map(({ code, detail }) => `${code}: ${detail}`).join("\n");
  return { ...result, column, quality, surface, told, waterMm: column.precipitableWaterMm };
}

describeWithShared("files with faults", () => {
  let base;
  let sound;
  beforeAll(() => {
    base = run();
    sound = run({ weather: "sensors/sound.met" });
  });
  const expectNear = ({ column }, { waterMm }) =>
    expect(Math.abs(column.precipitableWaterMm - waterMm)).toBeLessThan(column.precipitableWaterSigmaMm);

  it("the base has the delay and the water that are known of it", () => {
    expect(Math.abs(base.column.zenithTotalDelayM - 2.429)).toBeLessThan(0.008);
    expect(Math.abs(sound.waterMm - 18.2)).toBeLessThan(1.2);
    expect([base.quality.grade, sound.quality.grade, sound.flags]).toEqual(["good", "good", base.flags]);
  });

  it.each([
    ["p-999", /p-999.met", line 18: 13 of 37 pressure .*999.9/],
    ["t-zero", /37 of 37 temperature .*not there/],
    ["rh-1", /37 of 37 humidity .*dead/],
    ["kpa", /37 of 37 pressure .*kPa/],
    ["named", /marker name "Esbjerg"/],
  ])("sensors/%s", (name, cause) => {
    const result = run({ weather: `sensors/${name}.met` });
    expect(result.told).toMatch(cause);
    expectNear(result, ["kpa", "named"].includes(name) ? base : sound);
    if (["t-zero", "rh-1"].includes(name)) expect(result.column.precipitableWaterSigmaMm).toBeLessThan(1.2);
  });

  it.each([
    [{ spare: "spoilt/hour-cut-in-header.rnx" }, /hour-cut-in-header.*left out.*END OF HEADER/],
    [{ spare: "spoilt/nav-cut.rnx" }, /nav-cut.*left out.*END OF HEADER/],
    [{ spare: "spoilt/relative.atx" }, /relative.atx.*left out.*relative/],
    [{ obs: "spoilt/sbas-count.rnx.gz" }, /SBAS was left out.*announces 1/],
    [{ orbits: "overlap/final.sp3.gz", spare: "overlap/ultra.sp3.gz" }, /final.sp3/],
  ])("%o gives the base's result, and a note", (changes, note) => {
    const result = run(changes);
    expect([result.column, result.told]).toEqual([base.column, expect.stringMatching(note)]);
  });

  it.each([
    ...["esbc1770.zip", "esbc1770.20o.bz2", "day"].map((name) => `archives/${name}`),
    ...["time", "delta", "label"].map((name) => `headers/${name}.rnx.gz`),
  ])("%s gives the base's result", (obs) => {
    const { column, positioning, flags } = run({ obs });
    expect([column, positioning, flags]).toEqual([base.column, base.positioning, base.flags]);
  });

  it.each([
    ["compact", "v31.crx.gz", "v30.crx.gz"],
    ["beidou", "L1I-in-305.rnx.gz", "L2I.rnx.gz"],
  ])("%s/%s is as %s", (folder, name, twin) => {
    const [result, expected] = [name, twin].map((obs) =>
      run({ obs: `${folder}/${obs}`, orbits: `${folder}/orbits.sp3.gz`, clocks: undefined }),
    );
    expect([result.column, result.positioning, result.flags.length]).toEqual([
      expected.column,
      expected.positioning,
      expected.flags.length,
    ]);
  });

  it.each([
    [{ orbits: "manoeuvre/orbits.sp3.gz" }, /G12/],
    [{ clocks: "lost/few.clk.gz" }, /G\d\d.*clock/],
    [{ clocks: "lost/gap.clk.gz" }, /clock/],
    [{ obs: "lost/lli3.rnx.gz", orbits: "lost/gr.sp3.gz" }, /GLONASS has a loss-of-lock flag/],
  ])("%o is told, and the window stays sound", (changes, note) => {
    const result = run(changes);
    expect([result.told, result.quality.grade]).toEqual([expect.stringMatching(note), "good"]);
    expectNear(result, base);
  });

  it.each([
    { obs: "antennas/ublox.rnx.gz", antennas: "antennas/ublox.atx" },
    { obs: "antennas/l1-l5.rnx.gz", antennas: "antennas/l1-l5.atx.gz" },
    { antennas: "antennas/serial.atx.gz" },
  ])("%o is used", (changes) => expect(run(changes).told).not.toMatch(/noAntennaModel|noRadomeModel/));

  it.each(["pcvs", "zerodir"])("headers/%s is honoured", (name) => {
    expect(run({ obs: `headers/${name}.rnx.gz` }).positioning).not.toEqual(base.positioning);
  });
});
