// Rebuilds assets/eddy-modes.json. Raise MODEL in src/field/state.ts when it changes.
import { writeFileSync } from "node:fs";
import { tabulateEddies } from "./science/eddy-modes.js";

writeFileSync(new URL("../assets/eddy-modes.json", import.meta.url), `${JSON.stringify(tabulateEddies())}\n`);
