// The real work, but a job whose station is named for a misdeed commits it first.
import { existsSync, readFileSync } from "node:fs";
import { KINDS } from "../../dist/jobs/kinds.js";
import { serveTasks } from "../../dist/jobs/run/perform.js";

const pause = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

const MISDEEDS = {
  /** Holds its thread until the test makes this file. */
  block(file, { onProgress }) {
    onProgress(0.4);
    while (!existsSync(file)) pause(20);
  },
  heap() {
    for (const kept = []; ; ) kept.push(new Array(100_000).fill(0.5));
  },
  buffers() {
    for (const kept = []; kept.length < 300; pause(5)) kept.push(new Float64Array(500_000).fill(1));
  },
  /** Gives at once what a series of so many windows would. */
  async windows(count) {
    const { retrieve } = await import("../../dist/index.js");
    const one = retrieve(JSON.parse(readFileSync(new URL("../../examples/esbjerg.json", import.meta.url))));
    const at = (halfHours) => new Date(Date.parse(one.time) + halfHours * 1_800_000).toISOString();
    const windows = Array.from({ length: Number(count) }, (_, i) => {
      const varied = (_key, value) =>
        typeof value === "number" && value % 1 ? Number((value * (1 + i / 7e4)).toPrecision(6)) : value;
      return { ...JSON.parse(JSON.stringify(one, varied)), start: at(i - 1), time: at(i), end: at(i + 1) };
    });
    return { result: { station: one.station, windows, failedWindows: [], flags: [] }, profiles: windows };
  },
  crash: () => process.kill(process.pid, "SIGKILL"),
  bug: () => null.field,
  nan: () => ({ result: { values: [1, Number.NaN] } }),
};

serveTasks(async (kind, input, context) => {
  const id = input.request.station?.id ?? input.request.options?.stationId ?? "";
  const [, misdeed, argument] = /^(\w*) ?(.*)/.exec(id);
  return MISDEEDS[misdeed]?.(argument, context) ?? KINDS[kind].run(input, context);
});
