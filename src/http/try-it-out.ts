interface Outgoing {
  url: string;
  method?: string;
  headers: Record<string, string>;
  body?: unknown;
}

/**
 * Runs in the browser, from its source text, on each request of Swagger UI; so it can use nothing from outside itself.
 * A fresh service has no job, profile or prior to fetch. Where an address holds "example", this first makes one.
 */
export const prepareExample = async (request: Outgoing): Promise<Outgoing> => {
  const [, base, collection] = /^(.*)\/v1\/(jobs|stations|priors)\/example(?:[/?]|$)/.exec(request.url) ?? [];
  if (!collection || request.method === "PUT") return request;

  type Paths = Record<string, Record<string, { requestBody: { content: Record<string, { example: unknown }> } }>>;
  const { paths } = (await (await fetch(`${base}/docs/json`)).json()) as { paths: Paths };
  const headers = { prefer: "wait=30", authorization: request.headers.Authorization ?? "" };
  if (collection === "priors") {
    const url = `${base}/v1/priors/example`;
    const body = paths["/v1/priors/{name}"].put.requestBody.content["application/x-ndjson"].example as string;
    if ((await fetch(url, { headers })).status === 404) await fetch(url, { method: "PUT", headers, body });
    return request;
  }
  const body = JSON.stringify(paths["/v1/retrievals"].post.requestBody.content["application/json"].example);
  const { id } = (await (await fetch(`${base}/v1/retrievals`, { method: "POST", headers, body })).json()) as {
    id?: string;
  };
  if (id) request.url = request.url.replace("/v1/jobs/example", `/v1/jobs/${id}`);
  return request;
};
