// Writes examples/rinex/: two made-up hours of a made-up station, so that RINEX processing can be tried with no data.
import { mkdirSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { runnerImport } from "vite"; // comes with vitest; the scene imports TypeScript

const { module } = await runnerImport(fileURLToPath(new URL("../test/support/gnss/scene.js", import.meta.url)));
const folder = new URL("../examples/rinex/", import.meta.url);
mkdirSync(folder, { recursive: true });
for (const { name, bytes } of module.madeUpGnssFiles()) {
  writeFileSync(new URL(`${name}.gz`, folder), gzipSync(bytes, { level: 9 }));
}
