// The pieces of the routes' OpenAPI descriptions.
import Type, { type TSchema } from "typebox";
import { Job } from "../schemas/job.js";
import { Problem } from "../schemas/problem.js";
import { LONGEST_WAIT_S } from "./answers.js";

const MEANINGS = {
  400: "The request cannot be read.",
  401: "No API key, or an unknown one.",
  404: "Never there, expired, removed, or another owner's.",
  406: "This kind of result has no such format.",
  409: "The job is unfinished, failed or dismissed.",
  413: "Past a limit on size.",
  415: "A body or an encoding that the route does not take.",
  422: "A fault of the content; errors names the fields.",
  429: "The service is busy, and stored nothing. Wait for Retry-After.",
  503: "Redis is down or frozen, or its memory or disk is full. Wait for Retry-After.",
};

export const problemAnswer = (description: string) => ({
  description,
  content: { "application/problem+json": { schema: Problem } },
});

/** The problems of every guarded route, and these besides. */
export const problems = (...statuses: (keyof typeof MEANINGS)[]): object =>
  Object.fromEntries(([401, 429, 503, ...statuses] as const).map((code) => [code, problemAnswer(MEANINGS[code])]));

export const answer = (description: string, schema: TSchema): object => ({
  description,
  content: { "application/json": { schema } },
});

export const noContent = (description: string): object => ({ description, type: "null" });

/** A body's schema for each media type. */
export const bodyOf = (schemas: Record<string, object>): object => ({
  content: Object.fromEntries(Object.entries(schemas).map(([type, schema]) => [type, { schema }])),
});

export const Binary = (description: string) => Type.String({ format: "binary", description });

export const form = (files: string, options?: TSchema) =>
  Type.Object({
    // Not marked as required, or Swagger UI would not send the form for its example to be added.
    files: Type.Optional(Type.Array(Binary("A file."), { description: `At least one. ${files}` })),
    ...(options && { options: Type.Optional(options) }),
  });

const Prefer = Type.Optional(
  Type.String({ description: `wait=N: wait up to N seconds, at most ${LONGEST_WAIT_S}.`, examples: ["wait=30"] }),
);
const IdempotencyKey = Type.Optional(
  Type.String({ minLength: 1, maxLength: 255, description: "The same key and content give the same job." }),
);

export const WaitHeaders = Type.Object({ Prefer });
export const KeyHeaders = Type.Object({ "Idempotency-Key": IdempotencyKey });

/** What all routes that make one job share. */
export const SUBMISSION = {
  headers: Type.Object({ Prefer, "Idempotency-Key": IdempotencyKey }),
  response: {
    200: answer("The job ended within the wait; see its status.", Job),
    202: { ...answer("Accepted.", Job), headers: { Location: Type.String({ description: "The job's address." }) } },
    ...problems(400, 413, 415, 422),
  },
};
