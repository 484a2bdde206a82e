import swagger from "@fastify/swagger";
import swaggerUi from "@fastify/swagger-ui";
import type { FastifyInstance } from "fastify";
import { Ascent } from "../schemas/ascent.js";
import { ExperimentOptions, ExperimentRequest, ExperimentResult } from "../schemas/experiment.js";
import { Station } from "../schemas/fields.js";
import { BatchOutcome, JOBS_BY_KIND, Job, JobSummary, StoredPrior } from "../schemas/job.js";
import { ProfileEntry } from "../schemas/listing.js";
import { BendingPass, CarrierPhasePass, DopplerPass, ExcessPathPass } from "../schemas/passes.js";
import { PriorSummary } from "../schemas/prior.js";
import { Problem } from "../schemas/problem.js";
import { RetrievalRequest } from "../schemas/retrieval-request.js";
import { Column, Diagnostics, Profile, Quality, RetrievalResult } from "../schemas/retrieval-result.js";
import { RinexOptions, RinexResult } from "../schemas/rinex.js";
import { SeriesRequest, SeriesResult } from "../schemas/series.js";
import { SimulationRequest, SimulationResult } from "../schemas/simulation.js";
import { StationProfile, StationSettings, StationSummary, StationUpdate } from "../schemas/station.js";
import { ProductsResult, StoredProduct } from "../schemas/stored-products.js";
import { SoundingsResult, VerificationResult } from "../schemas/verification.js";
import { VERSION } from "../version.js";
import { EXAMPLE_NAME, exampleBodies, exampleProductFiles, exampleRinexFiles } from "./examples.js";
import { prepareExample } from "./try-it-out.js";

const jobName = (kind: string) => `${kind[0].toUpperCase()}${kind.slice(1)}Job`;

/** The schemas that the document names, and refers to wherever they recur. */
const COMPONENTS = {
  ...{ RetrievalRequest, Station, ExcessPathPass, CarrierPhasePass, DopplerPass, BendingPass },
  ...{ RetrievalResult, Profile, Column, Quality, Diagnostics, ProfileEntry },
  ...{ SimulationRequest, SimulationResult, Ascent, PriorSummary, StoredPrior },
  ...{ ExperimentRequest, ExperimentOptions, ExperimentResult, RinexOptions, RinexResult },
  ...{ SeriesRequest, SeriesResult, StoredProduct, ProductsResult },
  ...{ VerificationResult, SoundingsResult },
  ...{ StationSettings, StationSummary, StationUpdate, StationProfile },
  ...{ Job, JobSummary, BatchOutcome, Problem },
  ...Object.fromEntries(JOBS_BY_KIND.map(({ kind, schema }) => [jobName(kind), schema])),
};
const NAMES = new Map(Object.entries(COMPONENTS).map(([name, schema]) => [JSON.stringify(schema), name]));

function withReferences<T>(whole: T): T {
  const refer = (key: string, value: { type?: unknown; anyOf?: unknown } | null) => {
    const name = key !== "" && (value?.type === "object" || value?.anyOf) && NAMES.get(JSON.stringify(value));
    return name ? { $ref: `${name}#` } : value;
  };
  return JSON.parse(JSON.stringify(whole, refer));
}

/** Generators of clients tell the kinds of job apart by a discriminator, which TypeBox has no word for. */
function withDiscriminator<T extends { components?: { schemas?: Record<string, object> } }>(document: T): T {
  const schemas = document.components?.schemas ?? {};
  const { anyOf, ...job } = schemas.Job as { anyOf: object[] };
  const mapping = Object.fromEntries(JOBS_BY_KIND.map(({ kind }) => [kind, `#/components/schemas/${jobName(kind)}`]));
  schemas.Job = { ...job, oneOf: anyOf, discriminator: { propertyName: "kind", mapping } };
  return document;
}

interface Operation {
  operationId: string;
  requestBody?: { content: Record<string, { example?: unknown; schema: { properties?: { options?: object } } }> };
}

function withExamples<T extends { paths?: object }>(document: T): T {
  const bodies = exampleBodies();
  const operations: Operation[] = Object.values(document.paths ?? {}).flatMap(Object.values);
  for (const { operationId, requestBody } of operations) {
    for (const [type, media] of Object.entries(requestBody?.content ?? {})) {
      const example = bodies[operationId]?.[type];
      // Swagger UI fills in a form from the examples of its fields.
      if (type === "multipart/form-data")
        Object.assign(media.schema.properties?.options ?? {}, { examples: [example] });
      else media.example = example;
    }
  }
  return document;
}

const DESCRIPTION = `Refractivity, humidity and precipitable water from GNSS passes near the horizon.

All work is a job: submitting answers 202, or 200 with the finished job under \`Prefer: wait=N\`. Bodies may be gzipped. \
Errors are RFC 9457 problems.

In Swagger UI, a job, station, prior or product named \`${EXAMPLE_NAME}\` is first made from the examples, and a form with \
no file gets made-up ones, so that every route can be tried on a fresh service.`;

/** Describes the routes added after it, and serves Swagger UI at /docs. */
export async function registerDocs(app: FastifyInstance): Promise<void> {
  for (const [$id, schema] of Object.entries(COMPONENTS)) app.addSchema({ $id, ...withReferences(schema) });
  await app.register(swagger, {
    openapi: {
      openapi: "3.1.0",
      info: {
        title: "Raysonde",
        version: VERSION,
        description: DESCRIPTION,
        license: { name: "MIT", identifier: "MIT" },
      },
      tags: ["Work", "Jobs", "Profiles", "Stations", "Priors", "Products", "Monitoring"].map((name) => ({ name })),
      components: {
        securitySchemes: { apiKey: { type: "http", scheme: "bearer", description: "If the service has keys." } },
      },
      security: [{ apiKey: [] }, {}],
    },
    refResolver: { buildLocalReference: (schema) => String(schema.$id) },
    transform: ({ schema, url }) => ({ url, schema: schema && withReferences(schema) }),
    transformObject: (document) =>
      withDiscriminator(withExamples("openapiObject" in document ? document.openapiObject : {})),
  });
  app.get("/docs/example-rinex", { schema: { hide: true } }, async () => exampleRinexFiles());
  app.get("/docs/example-products", { schema: { hide: true } }, async () => exampleProductFiles());
  await app.register(swaggerUi, {
    routePrefix: "/docs",
    theme: { title: "Raysonde API" },
    // Colouring a result of thousands of numbers holds the browser up for seconds.
    uiConfig: { requestInterceptor: prepareExample as never, syntaxHighlight: false, layout: "BaseLayout" },
  });
}
