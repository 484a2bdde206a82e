import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { describeWithBrowser, launchBrowser, openTab } from "../support/browser.js";
import { startService } from "../support/service.js";

const openapi = JSON.parse(readFileSync("openapi/openapi.json", "utf8"));
const OPERATIONS = Object.entries(openapi.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, { operationId }]) => [method.toUpperCase(), path, operationId]),
);

describeWithBrowser('Swagger UI\'s "Try it out"', () => {
  let browser;
  let service;
  let tab;
  beforeAll(async () => {
    [browser, service] = await Promise.all([launchBrowser(), startService()]);
    tab = await openTab(browser, `${service.url}/docs`);
  });
  afterAll(() => Promise.all([browser?.close(), service?.stop()]));

  test.each(OPERATIONS)("%s %s", async (method, _path, operationId) => {
    const block = tab.page.locator(`.opblock[id$="-${operationId}"]`);
    await block.locator(".opblock-summary-control").click();
    await block.locator(".try-out__btn").click();
    await block.locator("button.execute").click();
    const answer = block.locator(".live-responses-table tr.response");
    const status = await answer.locator(".response-col_status").innerText();
    const body = await answer.locator(".response-col_description").innerText();
    expect(status, body.slice(0, 1000)).toMatch(/^20[024]$/);
    if (method === "POST" || method === "PUT")
      expect(body.slice(0, 2000)).not.toMatch(/"status": "failed"|"refusedCount": [1-9]/);
    expect(tab.faults).toEqual([]);
    await block.locator(".opblock-summary-control").click();
  });
});
