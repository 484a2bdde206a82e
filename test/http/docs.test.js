import { spawnSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { describeWithBrowser, launchBrowser, openTab, screenshot } from "../support/browser.js";
import { cleanUp, launch, ROOT, startService, temporaryFolder } from "../support/service.js";

let service;
beforeAll(async () => {
  service = await startService();
});
afterAll(async () => {
  await service.stop();
  await cleanUp();
});

describeWithBrowser("Swagger UI", () => {
  test("Try it out works for every route and body of a fresh service", { timeout: 400_000 }, async () => {
    const { paths } = await (await fetch(`${service.url}/docs/json`)).json();
    // Reading and deleting come first, while there is nothing to read.
    const operations = Object.values(paths).flatMap(Object.values).reverse();
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const { page, faults } = await openTab(browser, `${service.url}/docs`);
    await screenshot(page, "swagger-ui");
    for (const { operationId, tags, requestBody } of operations) {
      const block = page.locator(`#operations-${tags[0]}-${operationId}`);
      const press = (selector) => block.locator(selector).dispatchEvent("click");
      await press(".opblock-summary-control");
      await press(".try-out__btn");
      // A bare file has no example: the user chooses one.
      const bodies = Object.entries(requestBody?.content ?? { none: {} });
      for (const [type] of bodies.filter(([, { schema }]) => schema?.format !== "binary")) {
        if (bodies.length > 1) await block.getByLabel("Request content type").selectOption(type);
        await press(".execute");
        const answer = (await block.locator(".live-responses-table tbody").innerText()).slice(0, 600);
        expect(answer, `${operationId} ${type}`).toMatch(/^20[024]\s/);
        expect(answer, `${operationId} ${type}`).not.toMatch(/"status": "failed"/);
        await press(".btn-clear");
      }
      await press(".opblock-summary-control");
    }
    expect(operations.length).toBeGreaterThan(15);
    expect(faults).toEqual([]);
  });
});

const clients = [
  ["sh", "curl", (code) => ["sh", ["-ec", code]], /("status":"successful".*){4}"stationId":"ESBC"/s],
  ["python", "python3", (code) => ["python3", ["-c", code]], /^successful [\s\S]*^ESBC 2020-\S+ (good|degraded) \d/m],
];
for (const [language, program, command, output] of clients) {
  const installed = spawnSync(program, ["--version"]).status === 0;
  if (!installed) console.warn(`Skipped the ${program} example of docs/api.md: ${program} is not installed.`);

  test.skipIf(!installed)(`the manual's ${program} example works`, async () => {
    const [, code] = new RegExp(`\`\`\`${language}\n([^\`]+)`).exec(readFileSync(join(ROOT, "docs/api.md"), "utf8"));
    const cwd = temporaryFolder();
    symlinkSync(join(ROOT, "examples"), join(cwd, "examples"));
    const run = launch(...command(code.replaceAll("http://127.0.0.1:3000", service.url)), { no_proxy: "*" }, { cwd });
    expect(await run.exited, run.output().slice(-500)).toBe(0);
    expect(run.output()).toMatch(output);
  });
}
