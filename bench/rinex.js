// The Esbjerg day beside RTKLIB's rnx2rtkp, how the cost grows with the epochs,
// and the accuracy on every real day, with final and with broadcast orbits.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { processRinex } from "../dist/gnss/process.js";
import { median } from "../dist/inversion/statistics.js";
import {
  compare,
  compareDelays,
  DAYS,
  filesOf,
  pathsOf,
  rms,
  seriesOf,
  withoutPreciseProducts,
} from "../test/support/gnss/days.js";
import { readRecording } from "../test/support/gnss/pieces.js";
import { observationLines, toFile } from "../test/support/gnss/write.js";
import { rtklibDay } from "./rtklib.js";

const CLI = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const WARM_SERIES = fileURLToPath(new URL("./warm-series.js", import.meta.url));
// A child's `maxRSS` starts from its parent's, so the peak is read from /proc.
const TELL_MEMORY = `data:text/javascript,import{readFileSync}from"node:fs";process.on("exit",()=>console.error(readFileSync("/proc/self/status","utf8")))`;
const ROUNDS = 3;

function timed(command, args) {
  const start = performance.now();
  const { status, stderr, error } = spawnSync(command, args, { encoding: "utf8", maxBuffer: 1e8 });
  if (status !== 0) throw error ?? new Error(`${command} failed: ${stderr.slice(-300)}`);
  return { seconds: (performance.now() - start) / 1000, megabytes: /VmHWM:\s*(\d+)/.exec(stderr)?.[1] / 1024 };
}

/** The medians of commands that take turns, so that a busy spell slows them alike. */
function race(commands) {
  const rounds = Array.from({ length: ROUNDS }, () => commands.map((command) => timed(...command)));
  const middle = (i, key) => median(rounds.map((round) => round[i][key]));
  return commands.map((_, i) => ({ seconds: middle(i, "seconds"), megabytes: middle(i, "megabytes") }));
}

function measureSpeed(gnssDir, scratch) {
  const paths = pathsOf(gnssDir, "ESBC");
  const packed = (pattern) => readFileSync(paths.find((path) => pattern.test(path)));
  const save = (name, bytes) => {
    writeFileSync(join(scratch, name), bytes);
    return join(scratch, name);
  };
  const ours = (...args) => [
    process.execPath,
    ["--import", TELL_MEMORY, CLI, "rinex", ...args, "-o", join(scratch, "day.json")],
  ];
  const antex = save("igs.atx", gunzipSync(packed(/atx/)));
  const row = (name, { seconds, megabytes }, base, target) =>
    console.log(
      `${name.padEnd(46)} ${seconds.toFixed(2).padStart(6)} s  ${(seconds / base.seconds).toFixed(2).padStart(5)}×  ${megabytes ? `${megabytes.toFixed(0)} MB` : ""}  ${target}`,
    );

  const reference = rtklibDay(gnssDir, scratch);
  if (reference) {
    const series = seriesOf(processRinex(filesOf(gnssDir, "ESBC"), { emitRequests: true }));
    const seriesFile = save("series.json", JSON.stringify(series));
    const [rtklib, all, broadcast, command] = race([
      reference.command,
      ours(...paths),
      ours(...paths.filter((path) => !/SP3|CLK/.test(path))),
      [process.execPath, ["--import", TELL_MEMORY, CLI, "series", seriesFile, "-o", join(scratch, "day.json")]],
    ]);
    reference.check();
    row("rnx2rtkp: GPS, positioning only, plain files", rtklib, rtklib, "");
    row("raysonde rinex: three systems, packed files", all, rtklib, "(target at most 1×, 300 MB)");
    row("The same from the navigation file alone", broadcast, rtklib, "");
    const [day, tenDays, jumping] = JSON.parse(spawnSync(process.execPath, [WARM_SERIES, seriesFile]).stdout).map(
      (seconds) => ({
        seconds,
      }),
    );
    row(`The series alone, ${series.passes.length} passes, in a worker`, day, rtklib, "(target at most 0.33×)");
    row("The same as a whole `raysonde series`", command, rtklib, "");
    row("Ten such days, in a worker, against one", tenDays, day, "(target at most 12×)");
    row("The same with a jump in the air at midnights", jumping, day, "(target at most 12×)");
  }

  const { header, epochs } = readRecording(packed(/crx/), "G");
  const retimed = (retime) => {
    const copies = epochs.flatMap(({ gpsS, records }) => retime(gpsS).map((timeS) => ({ gpsS: timeS, records })));
    return toFile("", observationLines(header, copies)).bytes;
  };
  // The same day again and again, each with its own products; the manoeuvre flag keeps the orbits of two days apart.
  const days = Array.from({ length: 10 }, (_, back) => {
    const redated = (pattern) =>
      gunzipSync(packed(pattern))
        .toString()
        .replaceAll("2020  6 25", `2020  6 ${25 - back}`);
    const orbits = redated(/1770000.*SP3/).replace(/^\*[^*]*/m, (first) =>
      first.replace(/^P.*/gm, (line) => `${line.padEnd(78)}M`),
    );
    const observations = retimed((gpsS) => [gpsS - back * 86_400]);
    return [save(`${back}.rnx`, observations), save(`${back}.sp3`, orbits), save(`${back}.clk`, redated(/CLK/))];
  });
  const tenfold = (gpsS) => Array.from({ length: 10 }, (_, i) => gpsS + 3 * i);
  const dense = save("dense.rnx", retimed(tenfold));
  const [one, denser, longer] = race([
    ours(...days[0], antex),
    ours(...days[0].with(0, dense), antex),
    ours(...days.flat(), antex),
  ]);
  row("One GPS day at 30 s, plain files", one, one, "");
  row("Ten times the epochs: one day at 3 s", denser, one, "(target at most 12×)");
  row("Ten times the epochs: ten days at 30 s", longer, one, "(target at most 12×)");
}

/** Returns each station's zenith delays. */
function measureAccuracy(gnssDir) {
  const millimetres = (valueM) => (valueM === undefined ? "" : (1000 * valueM).toFixed(1));
  const [water, delays] = [{}, {}];
  const rows = Object.keys(DAYS).map((station) => {
    const result = processRinex(filesOf(gnssDir, station), { emitRequests: true });
    const { positionM, rtklibRmsM, columnRtklibRmsM, igsRmsM } = compare(gnssDir, station, result);
    delays[station] = result.zenithDelay;
    water[station] = result.windows.map(({ column }) => column.precipitableWaterMm);
    const sigmaM = median(result.windows.map(({ request }) => request.zenithDelay.sigmaM));
    const chiSquare = median(result.windows.map(({ diagnostics }) => diagnostics.reducedChiSquare));
    const lengths = [positionM, rtklibRmsM, columnRtklibRmsM, igsRmsM, sigmaM].map(millimetres);
    return [station, ...lengths, result.passes.usedCount, chiSquare.toFixed(2)];
  });
  const titles = ["Station", "position", "RTKLIB", "column", "IGS", "sigma", "passes", "chi-square"];
  console.log("\nDistance from the published position, and RMS differences of zenith delay, in mm:");
  for (const cells of [titles, ...rows]) console.log(cells.map((cell) => String(cell).padStart(11)).join(""));
  console.log(
    `HERT less HERS: ${rms(water.HERT.map((valueMm, i) => valueMm - water.HERS[i])).toFixed(2)} mm RMS of water`,
  );
  return delays;
}

function measureBroadcast(gnssDir, finalDelays) {
  console.log("\nFive-minute zenith delays from the navigation file alone, against those from final products, in mm:");
  for (const [station, systems, hasAntex = true] of [
    ["ESBC"],
    ["ESBC", undefined, false],
    ["ESBC", ["gps"]],
    ["EIJS", ["gps"]],
    ["HERS"],
    ["ROAP"],
  ]) {
    const files = withoutPreciseProducts(filesOf(gnssDir, station)).filter(
      ({ name }) => hasAntex || !name.includes(".atx"),
    );
    const { zenithDelay, positioning } = processRinex(files, { ...(systems && { systems }) });
    const { rmsM, sigmaM } = compareDelays(zenithDelay, finalDelays[station]);
    const label = `${station}: ${positioning.systems.join(", ")}${hasAntex ? "" : "; no ANTEX"}`;
    console.log(
      `${label.padEnd(46)} RMS ${(1000 * rmsM).toFixed(1).padStart(5)}   stated error ${(1000 * sigmaM).toFixed(1).padStart(5)}`,
    );
  }
}

export async function run() {
  console.log(`\nRINEX to profiles: whole processes, median of ${ROUNDS}`);
  if (!process.env.RAYSONDE_SHARED_DIR) return console.log("Skipped: RAYSONDE_SHARED_DIR is not set.");
  const gnssDir = join(process.env.RAYSONDE_SHARED_DIR, "data/gnss");
  const scratch = mkdtempSync(join(tmpdir(), "raysonde-bench-"));
  try {
    measureSpeed(gnssDir, scratch);
  } finally {
    rmSync(scratch, { recursive: true });
  }
  measureBroadcast(gnssDir, measureAccuracy(gnssDir));
}
