import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { cleanUp, launch, ROOT, temporaryFolder } from "./support/service.js";

afterAll(cleanUp);

const read = (page) => readFileSync(join(ROOT, page), "utf8");
const blocks = (page, language) =>
  [...read(page).matchAll(new RegExp(`\`\`\`${language}\n([^\`]+)`, "g"))].map(([, code]) => code.trim());

async function output(command, args) {
  const run = launch(command, args, { no_proxy: "*" }, { cwd: ROOT });
  expect(await run.exited, run.output().slice(-500)).toBe(0);
  return run.output();
}

test("the README's commands work", async () => {
  const [start, post, commands, ...rest] = blocks("README.md", "sh");
  // The first is running now, and the tests of `watch` take the way of the second.
  expect(rest).toEqual(["npm test", expect.stringMatching(/^npm start\nnpx raysonde watch \S+\nxdg-open .*$/)]);
  const service = launch(
    "sh",
    ["-c", `exec ${start}`],
    { PORT: "0", RAYSONDE_DATA_DIR: temporaryFolder() },
    { cwd: ROOT },
  );
  try {
    const [, url] = await service.printed(/Raysonde is ready at (http:\S+)/);
    expect(await output("sh", ["-ec", post.replace("http://127.0.0.1:3000", url)])).toMatch(
      /"status":"successful".*"precipitableWaterMm":\d/s,
    );
  } finally {
    await service.stop();
  }
  expect(await output("sh", ["-ec", commands])).toMatch(/"grade":"good"[\s\S]*windows/i);
});

test("the library's example works", async () => {
  const [code] = blocks("docs/library.md", "js");
  expect(await output(process.execPath, ["--input-type=module", "--eval", code])).toMatch(/^good \d/);
});

test("every link between the pages leads to a file and a heading", () => {
  const anchors = (page) =>
    [...read(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\p{N} -]/gu, "")
        .replaceAll(" ", "-"),
    );
  const pages = [
    "README.md",
    ...readdirSync(join(ROOT, "docs"))
      .filter((name) => name.endsWith(".md"))
      .map((name) => `docs/${name}`),
  ];
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return existsSync(join(ROOT, target)) && (!anchor || anchors(target).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});
