import Type from "typebox";
import { ProblemError } from "../../jobs/problems.js";
import { summarise } from "../../jobs/store/record.js";
import { Closed } from "../../schemas/fields.js";
import { JobPage, JobQuery, ProfileEntry, ProfilePage, ProfileQuery } from "../../schemas/listing.js";
import { smallResult } from "../answers.js";
import type { App, Context } from "../context.js";
import { answer, problems } from "../describe.js";
import { EXAMPLE_NAME } from "../examples.js";
import { FileQuery, orFile, sendListedProfiles } from "../profile-file.js";
import { sendProfiles } from "../profile-page.js";

export function listRoutes(app: App, context: Context): void {
  const { jobs, helpers } = context;
  const jobsSchema = {
    operationId: "listJobs",
    summary: "List jobs",
    description: "In the order of finishing if status is a finished one; else in the order of acceptance.",
    tags: ["Jobs"],
    querystring: JobQuery,
    response: { 200: answer("Jobs, without their results.", JobPage), ...problems(400) },
  };
  app.get("/v1/jobs", { schema: jobsSchema }, async ({ owner, query }) => {
    const page = await jobs.store.list(owner, query);
    return { ...page, items: page.items.map(summarise) };
  });

  const profilesSchema = {
    operationId: "listProfiles",
    summary: "List profiles",
    description: "In the order of finishing, so a poller that keeps the cursor sees each once. Check quality.grade.",
    tags: ["Profiles"],
    querystring: Closed({ ...ProfileQuery.properties, ...FileQuery.properties }),
    response: {
      200: orFile(answer("Profiles of retrievals, and windows of series, RINEX jobs and stations.", ProfilePage)),
      ...problems(400, 413, 422),
    },
  };
  app.get("/v1/profiles", { schema: profilesSchema }, ({ query: { format = "json", ...query } }, reply) =>
    format === "json" ? sendProfiles(context, reply, query) : sendListedProfiles(context, reply, { ...query, format }),
  );

  const latestSchema = {
    operationId: "latestProfile",
    summary: "A station's latest profile",
    description: "By the time of the observations, however late they came. Rejected profiles are passed over.",
    tags: ["Profiles"],
    params: Closed({ id: Type.String({ description: "The station's id.", examples: [EXAMPLE_NAME] }) }),
    response: { 200: answer("The profile.", ProfileEntry), ...problems(404) },
  };
  app.get("/v1/stations/:id/latest", { schema: latestSchema }, async ({ owner, params }, reply) => {
    const entry = await jobs.store.latest(owner, params.id);
    const profile = entry && (await helpers.run(await smallResult(jobs, entry.id), reply, "latestProfile", entry));
    if (!profile) throw new ProblemError("not-found", "This station has no profile, or only rejected ones.");
    return profile;
  });
}
