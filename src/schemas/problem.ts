import Type from "typebox";
import { Closed } from "./fields.js";

export const Problem = Type.Object(
  {
    type: Type.String({ description: "Stable name of the problem, such as urn:raysonde:problem:invalid-input." }),
    title: Type.String(),
    status: Type.Integer(),
    detail: Type.String({ description: "The cause, in one line." }),
    errors: Type.Optional(
      Type.Array(Closed({ pointer: Type.String({ description: "JSON pointer." }), detail: Type.String() }), {
        description: "The fields at fault.",
      }),
    ),
  },
  { description: "An RFC 9457 problem." },
);
export type Problem = Type.Static<typeof Problem>;
