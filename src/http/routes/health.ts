import Type from "typebox";
import { ProblemError } from "../../jobs/problems.js";
import { Closed } from "../../schemas/fields.js";
import { VERSION } from "../../version.js";
import type { App, Context } from "../context.js";
import { answer, problemAnswer } from "../describe.js";

const Health = Closed({ status: Type.Literal("ok"), version: Type.String() });
const OK = { status: "ok", version: VERSION };

export function healthRoutes(app: App, { jobs }: Context, owners: string[]): void {
  const common = { tags: ["Monitoring"], security: [] };

  const liveSchema = { ...common, operationId: "health", summary: "The process lives" };
  app.get("/healthz", { schema: { ...liveSchema, response: { 200: answer("It does.", Health) } } }, async () => OK);

  const readySchema = {
    ...common,
    operationId: "readiness",
    summary: "A job would be accepted and run",
    response: { 200: answer("It would.", Health), 503: problemAnswer("It would not; detail says why.") },
  };
  app.get("/readyz", { schema: readySchema }, async () => {
    await jobs.assertReady(owners).catch((error: Error) => {
      throw new ProblemError("unavailable", error.message);
    });
    return OK;
  });
}
