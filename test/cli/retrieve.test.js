import { spawnSync } from "node:child_process";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { retrieve } from "../../src/retrieval/retrieve.js";
import { example } from "../support/client.js";
import { degradedRequest, rejectedRequest } from "../support/results.js";
import { CLI, ROOT, temporaryFolder } from "../support/service.js";

const run = (words, input = "") =>
  spawnSync(process.execPath, [CLI, ...(Array.isArray(words) ? words : words.split(" "))], {
    cwd: ROOT,
    input,
    encoding: "utf8",
  });
const resultOf = (...args) => {
  const { status, stdout, stderr } = run(...args);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
};
const PLACE = "--latitude-deg 55.49 --longitude-deg -8.46 --altitude-m 18.7";
const folder = temporaryFolder();

describe("raysonde retrieve", () => {
  test("in a pipe prints the library's result, from a file or from packed UTF-16 on standard input", () => {
    const expected = JSON.parse(JSON.stringify(retrieve(example("paper.json"))));
    expect(resultOf("retrieve examples/paper.json")).toEqual(expected);
    expect(
      resultOf("retrieve", gzipSync(Buffer.from(`\uFEFF${JSON.stringify(example("paper.json"))}`, "utf16le"))),
    ).toEqual(expected);
  });

  test("takes a CSV pass with the station, the method and a prior from flags", () => {
    const method = "--method tikhonov --output-heights-m 0,1000 --pressure-hpa 1018 --prior examples/ascents.jsonl";
    expect(resultOf(`retrieve examples/pass.csv ${PLACE} --station-id 007 ${method}`)).toMatchObject({
      station: { id: "007", latitudeDeg: 55.49, longitudeDeg: -8.46, altitudeM: 18.7 },
      time: expect.stringMatching(/^2020-06-25T08:2/),
      profile: { heightM: [0, 1000] },
      surface: { pressureHpa: { source: "measured" } },
      provenance: { method: "tikhonov", prior: { name: "local" } },
    });
  });

  test("picks the format by the file's ending, unless told another", () => {
    const head = (name, ...more) => {
      expect(run(["retrieve", "examples/paper.json", "-o", join(folder, name), ...more])).toMatchObject({
        status: 0,
        stdout: "",
      });
      return readFileSync(join(folder, name), "latin1").slice(0, 4);
    };
    expect([head("a.NC"), head("a.svg"), head("a.dat", "-f", "csv")]).toEqual(["CDF\x01", "<svg", "stat"]);
  });

  test("tells a poor grade on standard error, and exits with 3 on a rejected one", () => {
    expect(run("retrieve - -f csv", JSON.stringify(degradedRequest()))).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("DEGRADED"),
    });
    const { status, stdout, stderr } = run("retrieve", JSON.stringify(rejectedRequest()));
    expect([status, JSON.parse(stdout).quality.grade]).toEqual([3, "rejected"]);
    expect(stderr).toContain("REJECTED: do not use");
  });

  const hasScript = spawnSync("script", ["--version"]).status === 0;
  if (!hasScript) console.warn("Skipped the terminal test: util-linux's script is not installed.");
  test.skipIf(!hasScript)("on a terminal prints a summary, refuses netCDF, and draws an experiment's progress", () => {
    const onTerminal = (words) =>
      spawnSync("script", ["-qec", `"${process.execPath}" "${CLI}" ${words}`, "/dev/null"], {
        cwd: ROOT,
        encoding: "utf8",
      }).stdout;
    expect(onTerminal("retrieve examples/esbjerg.json")).toMatch(/GOOD.*Precipitable water +\d+\.\d ± .*g\/kg/s);
    expect(onTerminal("retrieve examples/esbjerg.json -f netcdf")).toMatch(/^raysonde: netCDF is not text/);
    expect(onTerminal("experiment examples/ascents.jsonl --max-ascents 2")).toMatch(/█ 100 %.*RMS errors.*Table 1/s);
  });

  test("does not write over its input", () => {
    const path = join(folder, "request.json");
    copyFileSync(join(ROOT, "examples/paper.json"), path);
    expect(run(["retrieve", path, "-o", path]).stderr).toContain("is an input");
    expect(JSON.parse(readFileSync(path, "utf8"))).toEqual(example("paper.json"));
  });
});

test("raysonde experiment passes its flags on", () => {
  const flags = "--max-ascents 3 --noises-m 0.02,1 --methods tikhonov --elevations-deg 1,2,3,4 --no-surface --seed 7";
  const { ascentCount, options, runs } = resultOf(`experiment examples/ascents.jsonl ${flags}`);
  expect(ascentCount).toBe(3);
  expect(options).toMatchObject({ elevationsDeg: [1, 2, 3, 4], surface: false, seed: 7 });
  expect(new Set(runs.map(({ method, noiseM }) => `${method} ${noiseM}`))).toEqual(
    new Set(["tikhonov 0.02", "tikhonov 1"]),
  );
});

test.each([
  ["retrieve nowhere.json", /Cannot read nowhere.json: no such file/],
  ["retrieve --prior examples/ascents.jsonl examples/paper.json", /before --prior/],
  ["retrieve examples/pass.csv --latitude-deg 55", /needs --longitude-deg, --altitude-m\./],
  ["retrieve examples/paper.json --temperature-k 15", /^raysonde: --temperature-k: Got 15.*not Celsius/],
  ["retrieve examples/paper.json --latitude-deg 55,5", /decimal point/],
  ["retrieve examples/paper.json --sigma-m 1", /for a CSV pass/],
  ["retrieve examples/paper.json -o plot.png", /ending of plot.png is none of/],
  ["retrieve examples/paper.json -o nowhere/a.csv", /Cannot write nowhere\/a.csv/],
  ["experiment examples/pass.csv", /examples\/pass.csv: Not radiosonde data/],
  ["experiment examples/ascents.jsonl --months 13", /--months: Got 13/],
])("raysonde %s fails in one line", (words, message) => {
  const { status, stdout, stderr } = run(words);
  expect([status, stdout]).toEqual([1, ""]);
  expect(stderr).toMatch(/^.*\n$/);
  expect(stderr).toMatch(message);
});

test.each(["retrieve", "experiment"])("the examples in the help of %s work", (command) => {
  const examples = run(`${command} --help`).stdout.match(/(?<=^ {2}raysonde ).*/gm);
  expect(examples.length).toBeGreaterThan(1);
  for (const line of examples) {
    const words = line.split(" ").map((word, i, all) => (all[i - 1] === "--output" ? join(folder, word) : word));
    expect(run(words)).toMatchObject({ status: 0 });
  }
});
