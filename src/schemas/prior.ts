import Type from "typebox";
import { SkippedAscents } from "./ascent.js";
import { Closed, PriorName, Quantity } from "./fields.js";

export const PriorSummary = Closed({
  name: PriorName,
  digest: Type.String({ description: "Fingerprint of the contents: equal digests give equal profiles." }),
  ascentCount: Type.Integer({ description: "Ascents used." }),
  ascentsByMonth: Type.Array(Type.Integer(), { description: "Dated ascents used, January to December." }),
  skipped: SkippedAscents,
  latitudeDeg: Type.Optional(Quantity("Mean latitude of the ascents, where they give one.")),
  altitudeM: Quantity("Mean altitude of the launch sites."),
});
export type PriorSummary = Type.Static<typeof PriorSummary>;
