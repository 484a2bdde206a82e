import type { JobKind } from "../../schemas/job.js";
import { serve } from "../sandbox/serve.js";
import type { Settings } from "../settings.js";
import type { StoredFile } from "../store/files.js";
import { type JobInput, unpackRequest } from "../store/input.js";
import type { StoreCalls } from "./calls.js";
import { lost, RunContext } from "./context.js";
import { packYield, type Yield } from "./yield.js";

/** What a worker hands to its sandbox. */
export interface JobTask {
  kind: JobKind;
  request?: Buffer;
  files: StoredFile[];
  priorId?: string;
  productSettings: Settings["products"];
}

/** Makes this process a sandbox for jobs. */
export function serveTasks(run: (kind: JobKind, input: JobInput, context: RunContext) => Promise<Yield>): void {
  serve<JobTask, StoreCalls>(async ({ kind, request, files, priorId, productSettings }, store) => {
    if (!request) throw lost("the request");
    const context = new RunContext(store, productSettings);
    const input = unpackRequest(request);
    for (const file of files) input.files.push(await context.readFile(file));
    if (priorId !== undefined) context.prior = await context.priorById(priorId);
    const made = await run(kind, input, context);
    return packYield({ ...made, products: context.products.added });
  });
}
