import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { parseTimeS } from "../../src/earth/iso-time.js";
import { retrieve } from "../../src/retrieval/retrieve.js";
import { check } from "../../src/schemas/check.js";
import { Time } from "../../src/schemas/fields.js";

const NOON_S = Date.UTC(2020, 5, 25, 12) / 1000;

it.each([
  ["2020-06-25 12:00:00Z", "2020-06-25T12:00:00Z"],
  ["2020-06-25T12:00:00+0000", "2020-06-25T12:00:00+00:00"],
  ["2020-06-25 14:00:00.000+02", "2020-06-25T14:00:00.000+02:00"],
  ["2020-06-25 08:30:00 -0330", "2020-06-25T08:30:00-03:30"],
  ["2020-06-25 12:00 UTC", "2020-06-25T12:00:00Z"],
  ["2020-06-25 14:00:00 0200", "2020-06-25T14:00:00+02:00"],
  ["2020-06-25T14:00:00+02:00[Europe/Paris]", "2020-06-25T14:00:00+02:00[Europe/Paris]"],
])("%s is noon", (text, standard) => {
  expect(check(Time(""), text)).toBe(standard);
  expect(parseTimeS(standard)).toBe(NOON_S);
});

it.each(["2020-06-25 12:00:00", "2020-06-31 12:00:00Z", "2020-06-25 12:00:00+2500"])("%s is refused", (text) =>
  expect(() => check(Time(""), text)).toThrow(/ISO 8601 with a zone/),
);

it("a request gives the same result however its times are written, and is left as it was", () => {
  const text = readFileSync(new URL("../../examples/esbjerg.json", import.meta.url), "utf8");
  const loose = text.replace(/(\d)T(\d[\d:.]+)Z/g, "$1 $2Z");
  const request = JSON.parse(loose);
  expect(loose).not.toBe(text);
  expect(retrieve(request)).toEqual(retrieve(JSON.parse(text)));
  expect(request).toEqual(JSON.parse(loose));
});
