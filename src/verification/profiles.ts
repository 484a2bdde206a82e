import Type from "typebox";
import { InputError } from "../errors.js";
import { check } from "../schemas/check.js";
import { Series, Station, Time } from "../schemas/fields.js";
import { Grade } from "../schemas/retrieval-result.js";
import type { Estimate } from "../schemas/verification.js";

const Curves = Type.Object({
  refractivity: Series("N."),
  refractivitySigma: Series("Its error."),
  specificHumidityGPerKg: Series("Specific humidity."),
  specificHumiditySigmaGPerKg: Series("Its error."),
});
const Water = Type.Object({ precipitableWaterMm: Type.Number(), precipitableWaterSigmaMm: Type.Number() });

/** What is needed of a result, of this release or an earlier one. */
const Checked = Type.Object({
  station: Station,
  time: Time("Of the profile."),
  profile: Type.Object({ heightM: Series("Above the antenna."), ...Curves.properties }),
  column: Water,
  withoutPasses: Type.Optional(Type.Object({ profile: Curves, column: Water })),
  departure: Type.Optional(Type.Object({ source: Type.Optional(Type.String()) })),
  quality: Type.Object({ grade: Grade }),
  diagnostics: Type.Object({ prior: Type.Object({ ...Curves.properties, ...Water.properties }) }),
});
export type Checked = Type.Static<typeof Checked>;
export type Values = Type.Static<typeof Curves> & Type.Static<typeof Water>;

export const valuesOf = ({
  profile,
  column,
  withoutPasses,
  diagnostics,
}: Checked): Partial<Record<Estimate, Values>> => ({
  retrieval: { ...profile, ...column },
  withoutPasses: withoutPasses && { ...withoutPasses.profile, ...withoutPasses.column },
  prior: diagnostics.prior,
});

function checkProfile(value: unknown, pointer: string): Checked {
  const result = check(Checked, value, pointer);
  const names = Object.keys(Curves.properties) as (keyof typeof Curves.properties)[];
  const { length } = result.profile.heightM;
  if (
    Object.values(valuesOf(result)).some((values) => values && names.some((name) => values[name].length !== length))
  ) {
    throw InputError.at(`${pointer}/profile`, "Its lists differ in length.");
  }
  return result;
}

/** The profiles in a result, a series, a job, a page of a station's profiles, or a list of any of these. */
export function profilesOf(value: unknown, pointer = ""): Checked[] {
  if (pointer.length < 100 && typeof value === "object" && value !== null) {
    if (Array.isArray(value)) return value.flatMap((item, i) => profilesOf(item, `${pointer}/${i}`));
    if ("profile" in value) return [checkProfile(value, pointer)];
    const inner = Object.entries(value).find(([key]) => ["windows", "items", "result"].includes(key));
    if (inner) return profilesOf(inner[1], `${pointer}/${inner[0]}`);
  }
  throw InputError.at(pointer, "This holds no profile: expected the JSON of a retrieval, a series or a RINEX run.");
}
