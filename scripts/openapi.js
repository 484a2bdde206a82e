// Writes openapi/openapi.json from the routes. With --check, fails instead if the file is stale.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { buildApp } from "../dist/http/app.js";
import { createLog } from "../dist/jobs/log.js";
import { readSettings } from "../dist/jobs/settings.js";

const file = new URL("../openapi/openapi.json", import.meta.url);
// No request is made, so the job client can be empty.
const app = await buildApp(readSettings({}), { store: {} }, createLog("openapi", "silent"));
await app.ready();
const text = `${JSON.stringify(app.swagger(), null, 1)}\n`;
await app.close();

if (!process.argv.includes("--check")) {
  writeFileSync(file, text);
} else if (existsSync(file) && readFileSync(file, "utf8") === text) {
  console.log("openapi/openapi.json is current.");
} else {
  console.error("openapi/openapi.json is stale. Run `npm run openapi` and commit it.");
  process.exitCode = 1;
}
