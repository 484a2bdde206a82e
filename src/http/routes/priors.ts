import type { FastifyRequest } from "fastify";
import Type from "typebox";
import { InputError } from "../../errors.js";
import type { NamedBytes } from "../../formats/text/decode.js";
import { ProblemError } from "../../jobs/problems.js";
import { Closed, PriorName } from "../../schemas/fields.js";
import { StoredPrior } from "../../schemas/job.js";
import { submit } from "../answers.js";
import type { App, Context } from "../context.js";
import { answer, Binary, bodyOf, form, noContent, problems, SUBMISSION } from "../describe.js";
import { EXAMPLE_NAME } from "../examples.js";
import { isMultipart, readForm } from "../multipart.js";

const SOUNDINGS = "Radiosonde ascents: JSON Lines, IGRA 2, Wyoming, SPC or CSV; plain, gzip or zip.";

const missing = (name: string) => new ProblemError("not-found", `There is no prior named "${name}".`);

async function soundingFiles(request: FastifyRequest, body: Buffer): Promise<NamedBytes[]> {
  if (!body.length) throw InputError.at("", `The body is empty. ${SOUNDINGS}`);
  if (!isMultipart(request)) return [{ name: "The body", bytes: body }];
  const { files, options } = await readForm(request, body);
  if (options !== undefined) throw InputError.at("/options", "A prior takes no options.");
  return files;
}

export function priorRoutes(app: App, { jobs, bodies }: Context): void {
  const tags = ["Priors"];
  const params = Closed({ name: Type.Unsafe<string>({ ...PriorName, examples: [EXAMPLE_NAME] }) });

  const putSchema = {
    operationId: "putPrior",
    summary: "Build a prior from radiosonde ascents",
    description: "The format is recognised by content. Once the job succeeds, options.prior may name the prior.",
    tags,
    params,
    body: bodyOf({
      "text/plain": Type.String({ description: "The text of one file." }),
      "application/x-ndjson": Binary("One ascent a line."),
      "application/octet-stream": Binary(SOUNDINGS),
      "multipart/form-data": form(SOUNDINGS),
    }),
    ...SUBMISSION,
  };
  app.put("/v1/priors/:name", { schema: putSchema }, async (request, reply) => {
    const files = await soundingFiles(request, await bodies.upload(request, reply));
    return submit(jobs, reply, "prior", { request: { name: request.params.name }, files });
  });

  const listSchema = {
    operationId: "listPriors",
    summary: "List your priors",
    tags,
    response: { 200: answer("All of them, by name.", Closed({ items: Type.Array(StoredPrior) })), ...problems() },
  };
  app.get("/v1/priors", { schema: listSchema }, async ({ owner }) => ({ items: await jobs.priors(owner) }));

  const getSchema = {
    operationId: "getPrior",
    summary: "Describe a prior",
    tags,
    params,
    response: { 200: answer("What it was built from.", StoredPrior), ...problems(400, 404) },
  };
  app.get("/v1/priors/:name", { schema: getSchema }, async ({ owner, params }) => {
    const [prior] = await jobs.priors(owner, params.name);
    if (!prior) throw missing(params.name);
    return prior;
  });

  const deleteSchema = {
    operationId: "deletePrior",
    summary: "Delete a prior",
    tags,
    params,
    response: { 204: noContent("Deleted. Jobs accepted before still use it."), ...problems(400, 404) },
  };
  app.delete("/v1/priors/:name", { schema: deleteSchema }, async ({ owner, params }, reply) => {
    if (!(await jobs.deletePrior(owner, params.name))) throw missing(params.name);
    return reply.code(204).send();
  });
}
