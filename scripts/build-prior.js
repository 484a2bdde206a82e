// Writes the built-in prior: RAYSONDE_SHARED_DIR=… node scripts/build-prior.js
import { writeFileSync } from "node:fs";
import { tabulateAirMasses } from "./science/air-masses.js";
import { GPT3_CREDIT } from "./science/normals.js";
import { loadMembers, SITES, TIGR_CREDIT } from "./science/prior-members.js";

const members = loadMembers();
const credits = [
  `Normals: ${GPT3_CREDIT}`,
  `Global: ${TIGR_CREDIT}`,
  ...SITES.map(({ name, credit }) => `${name}: ${credit}`),
];
const table = tabulateAirMasses(members);
const text = `${JSON.stringify({ about: "Statistics of radiosonde ascents, and normals of the air; see docs/priors.md.", credits, ...table })}\n`;
writeFileSync(new URL("../assets/built-in-prior.json", import.meta.url), text);
const globalCount = members.filter(({ source }) => source === "TIGR").length;
console.log(
  `${members.length} ascents (${globalCount} global), ${table.airMasses.length} air masses, ${text.length} bytes`,
);
