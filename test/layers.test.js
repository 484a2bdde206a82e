import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/service.js";

test("imports point only down the table in docs/architecture.md", () => {
  const table = readFileSync(join(ROOT, "docs/architecture.md"), "utf8").matchAll(/^\| `(\w+)\/`/gm);
  const order = ["index.ts", ...[...table].map(([, folder]) => folder), "errors.js", "version.js"];
  const rank = (path) => order.indexOf(path.split("/")[0]);
  const imports = readdirSync(join(ROOT, "src"), { recursive: true })
    .filter((path) => path.endsWith(".ts"))
    .flatMap((path) => {
      const specifiers = readFileSync(join(ROOT, "src", path), "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g);
      return [...specifiers].map(([, specifier]) => [path, join(dirname(path), specifier)]);
    });
  expect(imports.length).toBeGreaterThan(100);
  expect(imports.filter(([from, to]) => rank(from) < 0 || rank(to) < rank(from))).toEqual([]);
});
