import { spawnSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { describeWithBrowser, launchBrowser, openTab } from "../support/browser.js";
import { cleanUp, launch, ROOT, startService, temporaryFolder } from "../support/service.js";

const FORM = "multipart/form-data";

let service;
beforeAll(async () => {
  service = await startService();
});
afterAll(async () => {
  await service.stop();
  await cleanUp();
});

// test/web/swagger.test.js tries each route's first body, in the page's order.
describeWithBrowser("Swagger UI", () => {
  test("reads from a fresh service, and fills the forms that have no file", async () => {
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const { page } = await openTab(browser, `${service.url}/docs`);
    for (const [operationId, type] of [["getPrior"], ["latestProfile"], ["putPrior", FORM], ["experiment", FORM]]) {
      const block = page.locator(`.opblock[id$="-${operationId}"]`);
      for (const button of [".opblock-summary-control", ".try-out__btn"]) await block.locator(button).click();
      if (type) await block.getByLabel("Request content type").selectOption(type);
      await block.locator(".execute").click();
      const answer = (await block.locator(".live-responses-table tbody").innerText()).slice(0, 600);
      expect(answer, operationId).toMatch(type ? /^200\s[\s\S]*"status": "successful"/ : /^200\s/);
    }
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
