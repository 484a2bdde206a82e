import type { Prior } from "../../priors/prior.js";
import type { JobKind } from "../../schemas/job.js";
import { lost } from "../problems.js";
import { serve } from "../sandbox/serve.js";
import type { Settings } from "../settings.js";
import type { StoredFile } from "../store/files.js";
import { type JobInput, unpackRequest } from "../store/input.js";
import type { StoreCalls } from "./calls.js";
import { RunContext } from "./context.js";
import { wholePrior, withSharedSeason } from "./priors.js";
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
    const runWith = (prior?: Prior) => run(kind, input, Object.assign(context, { prior }));
    // A retrieval is short enough for the prior's statistics to count, and to be begun again.
    const made = await (priorId === undefined
      ? runWith()
      : kind === "retrieval"
        ? withSharedSeason(store, priorId, runWith)
        : runWith(await wholePrior(store, priorId)));
    return packYield({ ...made, products: context.products.added });
  });
}
