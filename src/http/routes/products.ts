import Type from "typebox";
import { ProblemError } from "../../jobs/problems.js";
import { published } from "../../jobs/store/products.js";
import { Closed } from "../../schemas/fields.js";
import { ProductPage, ProductQuery, StoredProduct } from "../../schemas/stored-products.js";
import type { App, Context } from "../context.js";
import { answer, bodyOf, form, noContent, problems, SUBMISSION } from "../describe.js";
import { EXAMPLE_NAME } from "../examples.js";
import { submit } from "../submit.js";

const missing = () => new ProblemError("not-found", "There is no such product. It may have expired or been deleted.");

export function productRoutes(app: App, context: Context): void {
  const { products } = context.jobs.store;
  const tags = ["Products"];
  const params = Closed({ id: Type.String({ description: "The product's id.", examples: [EXAMPLE_NAME] }) });

  const postSchema = {
    operationId: "postProducts",
    summary: "Store orbits, clocks and the like once",
    description: "Once the job succeeds, your RINEX jobs and stations use them wherever a post brings none of its own.",
    tags,
    body: bodyOf({
      "multipart/form-data": form(
        "SP3, clocks, navigation, ANTEX, BLQ, weather models and radiosondes, recognised by content.",
      ),
    }),
    ...SUBMISSION,
  };
  app.post("/v1/products", { schema: postSchema }, (_, reply) => submit(context, reply, "products", { form: true }));

  const listSchema = {
    operationId: "listProducts",
    summary: "List your products",
    tags,
    querystring: ProductQuery,
    response: { 200: answer("A page of them.", ProductPage), ...problems(400) },
  };
  app.get("/v1/products", { schema: listSchema }, async ({ owner, query: { limit = 100, cursor } }) => {
    const page = await products.list(owner, limit, cursor);
    return { ...page, items: page.items.map(published) };
  });

  const getSchema = {
    operationId: "getProduct",
    summary: "Describe a product",
    tags,
    params,
    response: { 200: answer("What it holds.", StoredProduct), ...problems(404) },
  };
  app.get("/v1/products/:id", { schema: getSchema }, async ({ owner, params }) => {
    const product = await products.get(owner, params.id);
    if (!product) throw missing();
    return published(product);
  });

  const deleteSchema = {
    operationId: "deleteProduct",
    summary: "Delete a product",
    tags,
    params,
    response: { 204: noContent("Deleted."), ...problems(404) },
  };
  app.delete("/v1/products/:id", { schema: deleteSchema }, async ({ owner, params }, reply) => {
    if (!(await products.delete(owner, params.id))) throw missing();
    return reply.code(204).send();
  });
}
