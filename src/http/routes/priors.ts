import Type from "typebox";
import { ProblemError } from "../../jobs/problems.js";
import { Closed, PriorName } from "../../schemas/fields.js";
import { StoredPrior } from "../../schemas/job.js";
import { type NamedPage, PriorPage, PriorQuery } from "../../schemas/listing.js";
import type { App, Context } from "../context.js";
import { answer, Binary, bodyOf, form, noContent, problems, SUBMISSION } from "../describe.js";
import { EXAMPLE_NAME } from "../examples.js";
import { submit } from "../submit.js";

const SOUNDINGS = "Radiosonde ascents: JSON Lines, IGRA 2, Wyoming, SPC or CSV; plain, gzip or zip.";

const missing = (name: string) => new ProblemError("not-found", `There is no prior named "${name}".`);

/** Without a limit or a cursor a client expects them all. */
async function allPriors({ jobs }: Context, owner: string): Promise<NamedPage<StoredPrior>> {
  let page = await jobs.store.priors.list(owner, 1000);
  const { items } = page;
  while (page.more) {
    page = await jobs.store.priors.list(owner, 1000, page.cursor);
    items.push(...page.items);
  }
  return { items, more: false };
}

export function priorRoutes(app: App, context: Context): void {
  const { priors } = context.jobs.store;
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
  app.put("/v1/priors/:name", { schema: putSchema }, ({ params }, reply) =>
    submit(context, reply, "prior", { form: true, file: true, params }),
  );

  const listSchema = {
    operationId: "listPriors",
    summary: "List your priors",
    tags,
    querystring: PriorQuery,
    response: { 200: answer("A page of them.", PriorPage), ...problems(400) },
  };
  app.get("/v1/priors", { schema: listSchema }, ({ owner, query: { limit, cursor } }) =>
    limit || cursor ? priors.list(owner, limit ?? 100, cursor) : allPriors(context, owner),
  );

  const getSchema = {
    operationId: "getPrior",
    summary: "Describe a prior",
    tags,
    params,
    response: { 200: answer("What it was built from.", StoredPrior), ...problems(400, 404) },
  };
  app.get("/v1/priors/:name", { schema: getSchema }, async ({ owner, params }) => {
    const prior = await priors.get(owner, params.name);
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
    if (!(await priors.delete(owner, params.name))) throw missing(params.name);
    return reply.code(204).send();
  });
}
