// A station with no service around it: its state goes through bytes, and its windows into a map.
import { Findings } from "../../dist/gnss/findings.js";
import { readInputs } from "../../dist/gnss/inputs.js";
import { readFilesPost, readSeriesPost } from "../../dist/stations/pieces.js";
import { newStation, openState, packState } from "../../dist/stations/state.js";
import { takePieces } from "../../dist/stations/take.js";
import { improves } from "../../dist/stations/windows.js";
import { rms } from "./gnss/days.js";

export const productsOf = (files) => readInputs(files, undefined, new Findings()).products;

export class TestStation {
  /** The newest revision of each window, and the first, by time. */
  stored = new Map();
  first = new Map();
  largestBytes = 0;

  constructor(context = {}) {
    this.context = { stationId: "TEST", settings: {}, products: [], basis: "", ...context };
  }

  get windows() {
    return [...this.stored.values()].sort((a, b) => a.time.localeCompare(b.time));
  }

  /** A list of files, or a series. */
  post(piece) {
    const nowUnixS = Date.now() / 1000;
    const post = Array.isArray(piece) ? readFilesPost(piece, "TEST", nowUnixS) : readSeriesPost(piece, 3600, nowUnixS);
    return this.take(post.pieces);
  }

  take(pieces) {
    const before = this.bytes ? openState(this.bytes) : newStation();
    const advance = takePieces(before, this.ahead ? [this.ahead, ...pieces] : pieces, this.context);
    const { bytes, flags } = packState(advance.state);
    Object.assign(this, { bytes, ahead: advance.ahead, largestBytes: Math.max(this.largestBytes, bytes.length) });
    const isBetter = (late) => !this.stored.has(late.time) || improves(late, this.stored.get(late.time));
    for (const window of [...advance.lateWindows.filter(isBetter), ...advance.windows]) {
      this.stored.set(window.time, window);
      if (!this.first.has(window.time)) this.first.set(window.time, window);
    }
    return { ...advance, codes: [...advance.flags, ...flags].map(({ code }) => code) };
  }
}

/** RMS differences from the windows of the same times: of zenith delay, water, and refractivity up to 5 km. */
export function differences(windows, reference) {
  const pairs = windows.map((window) => [window, reference.find(({ time }) => time === window.time)]);
  const inColumn = (key) => rms(pairs.map(([a, b]) => a.column[key] - b.column[key]));
  const levels = pairs.flatMap(([{ profile: a }, { profile: b }]) =>
    a.heightM.flatMap((heightM, i) => (heightM <= 5000 ? [a.refractivity[i] - b.refractivity[i]] : [])),
  );
  return {
    delayMm: 1000 * inColumn("zenithTotalDelayM"),
    waterMm: inColumn("precipitableWaterMm"),
    refractivity: rms(levels),
  };
}

/** A series cut at whole steps, passes and all. A part too short to be a pass is left out. */
export function slicesOf({ passes, zenithDelays = [], surfaces = [], ...rest }, lengthS) {
  const indexOf = ({ time }) => Math.floor(Date.parse(time) / 1000 / lengthS);
  return [...new Set(zenithDelays.map(indexOf))].map((index) => {
    const own = (items) => items.filter((item) => indexOf(item) === index);
    const parts = passes.map((pass) => ({ ...pass, observations: own(pass.observations) }));
    const whole = parts.filter(({ observations }) => observations.length >= 3);
    return { ...rest, passes: whole, zenithDelays: own(zenithDelays), surfaces: own(surfaces) };
  });
}
