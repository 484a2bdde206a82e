interface Outgoing {
  url: string;
  method?: string;
  headers: Record<string, string>;
  body?: unknown;
}

type Paths = Record<string, Record<string, { requestBody: { content: Record<string, { example: unknown }> } }>>;

/**
 * Runs in the browser, from its source text, on each request of Swagger UI; so it can use nothing from outside itself.
 * It supplies what an example cannot hold: the files of a form, and a job, profile or prior to fetch.
 */
export const prepareExample = async (request: Outgoing): Promise<Outgoing> => {
  const [, base, collection, example] = /^(.*?)\/v1\/(\w+)(\/example(?:[/?]|$))?/.exec(request.url) ?? [];
  const json = async <T>(path: string, init?: RequestInit) => (await fetch(base + path, init)).json() as Promise<T>;
  async function exampleOf(path: string, method: string, type: string): Promise<unknown> {
    return (await json<{ paths: Paths }>("/docs/json")).paths[path][method].requestBody.content[type].example;
  }
  const ascents = async () => String(await exampleOf("/v1/priors/{name}", "put", "text/plain"));
  async function addFiles(form: FormData, path: string): Promise<FormData> {
    for (const [name, base64] of Object.entries(await json<Record<string, string>>(path))) {
      form.append("files", new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]), name);
    }
    return form;
  }
  const headers = { prefer: "wait=30", authorization: request.headers.Authorization ?? "" };
  async function exampleRetrieval() {
    const body = JSON.stringify(await exampleOf("/v1/retrievals", "post", "application/json"));
    return json<{ id?: string }>("/v1/retrievals", { method: "POST", headers, body });
  }

  const form = request.body;
  if (form instanceof FormData && form.getAll("files").every((file) => typeof file === "string")) {
    form.delete("files");
    // Made-up soundings must not replace a prior that is in use.
    if (["experiments", "verifications", "soundings"].includes(collection) || (collection === "priors" && example))
      form.append("files", new Blob([await ascents()]), "ascents.jsonl");
    if (collection === "verifications") await exampleRetrieval();
    if (collection === "rinex" || (collection === "stations" && example)) await addFiles(form, "/docs/example-rinex");
    if (collection === "products") await addFiles(form, "/docs/example-products");
    return request;
  }
  if (!example || request.method === "PUT") return request;

  if (collection === "priors") {
    const { status } = await fetch(request.url, { headers });
    if (status === 404) await fetch(request.url, { method: "PUT", headers, body: await ascents() });
    return request;
  }
  if (collection === "products") {
    const body = await addFiles(new FormData(), "/docs/example-products");
    const job = await json<{ result?: { stored: { id: string }[] } }>("/v1/products", {
      method: "POST",
      headers,
      body,
    });
    if (job.result) request.url = request.url.replace("/products/example", `/products/${job.result.stored[0].id}`);
    return request;
  }
  if (collection === "stations") {
    const body = JSON.stringify(await exampleOf("/v1/stations/{id}/observations", "post", "application/json"));
    await fetch(`${base}/v1/stations/example/observations`, { method: "POST", headers, body });
    return request;
  }
  const { id } = await exampleRetrieval();
  if (id) request.url = request.url.replace("/v1/jobs/example", `/v1/jobs/${id}`);
  return request;
};
