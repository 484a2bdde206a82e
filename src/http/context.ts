import type { TypeBoxTypeProvider } from "@fastify/type-provider-typebox";
import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from "fastify";
import type { JobClient } from "../jobs/client.js";
import type { BodyReader } from "./bodies/reader.js";
import type { Helpers } from "./helpers/helpers.js";
import type { MemoryBudget } from "./memory.js";

export type App = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  TypeBoxTypeProvider
>;

/** What the routes work with. */
export interface Context {
  jobs: JobClient;
  bodies: BodyReader;
  helpers: Helpers;
  /** For the results that are on their way to clients. */
  answers: MemoryBudget;
}
