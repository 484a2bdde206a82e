import type { FastifySchemaCompiler } from "fastify";
import type { TObject } from "typebox";
import { InputError } from "../errors.js";
import { ProblemError } from "../jobs/problems.js";
import { check } from "../schemas/check.js";

/** A query has only text, so digits become a number where the schema wants one. Nothing else is coerced. */
function readParameters(schema: TObject, parameters: Record<string, unknown>): unknown {
  const values = { ...parameters };
  for (const [name, property] of Object.entries(schema.properties)) {
    const { type } = property as { type?: string };
    const value = values[name];
    if (typeof value !== "string") continue;
    if (type === "integer" && /^\d+$/.test(value)) values[name] = Number(value);
  }
  return check(schema, values);
}

/** Checks the path and the query. A body is checked by its kind of job, and a header where it is read. */
export const compileValidator: FastifySchemaCompiler<TObject> = ({ schema, httpPart }) => {
  if (httpPart === "body" || httpPart === "headers") return () => true;
  return (parameters) => {
    try {
      return { value: readParameters(schema, parameters) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { error: new ProblemError("bad-request", `In the URL, ${error.message}`, error.errors) };
    }
  };
};
