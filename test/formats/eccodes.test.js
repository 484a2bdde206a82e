import { afterEach, expect, test, vi } from "vitest";
import { InputError } from "../../src/errors.js";
import { EcCodes, hasEcCodes } from "../../src/formats/eccodes.js";

afterEach(() => vi.unstubAllEnvs());

test("without ecCodes, the message gives the command that installs it", () => {
  vi.stubEnv("PATH", "/nowhere");
  const read = () => EcCodes.use("model.grib2", (tools) => tools.run("grib_ls", "in"));
  expect(read).toThrow(InputError);
  expect(read).toThrow(/^model\.grib2 needs ecCodes.*apt-get install libeccodes-tools/);
});

test.skipIf(!hasEcCodes())("a tool's complaint is a fault of the input, with the file's name", () => {
  const read = () =>
    EcCodes.use("model.grib2", (tools) => {
      tools.write("in", "GRIB\0\0\0\x02\0\0\0\0\0\0\x10\0 cut short");
      return tools.run("grib_get", "-p", "level", "in");
    });
  expect(read).toThrow(/^model\.grib2: ecCodes failed: \w/);
});
