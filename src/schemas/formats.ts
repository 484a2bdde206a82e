import Type from "typebox";
import { CENTRE_PATTERN } from "./centre.js";
import { Closed } from "./fields.js";

export const RenderQuery = Closed({
  centre: Type.Optional(
    Type.String({
      pattern: CENTRE_PATTERN,
      description:
        "Your analysis centre's code, as in NGA1, for cost716, sinex and bufr: three or four capitals or digits.",
    }),
  ),
});
export type RenderQuery = Type.Static<typeof RenderQuery>;
