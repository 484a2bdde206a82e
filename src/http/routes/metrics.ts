import { prometheusContentType } from "prom-client";
import type { App } from "../context.js";
import { problems } from "../describe.js";

export function metricsRoute(app: App, render: () => Promise<string>): void {
  const figures = { description: "The figures.", content: { "text/plain": { schema: { type: "string" } } } };
  const schema = {
    operationId: "metrics",
    summary: "Figures for Prometheus",
    tags: ["Monitoring"],
    response: { 200: figures, ...problems() },
  };
  app.get("/metrics", { schema }, async (_request, reply) => reply.type(prometheusContentType).send(await render()));
}
