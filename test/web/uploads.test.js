import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { bzip2, describeWithPackers, tar, zip } from "../support/archives.js";
import { describeWithBrowser } from "../support/browser.js";
import { example, exampleBytes } from "../support/client.js";
import { describeWithModelTools, grib, HOME } from "../support/models.js";
import { drop, give, jobIdOf, json, press, shown, usePage } from "../support/page.js";
import { temporaryFolder } from "../support/service.js";

/** The example run, each file under one name in a subfolder of its own. */
const members = Object.fromEntries(
  readdirSync("examples/rinex").map((name) => [`${name.split(".")[1]}/deep/data.gz`, exampleBytes(`rinex/${name}`)]),
);

function folderOf(files) {
  const folder = join(temporaryFolder(), "day");
  mkdirSync(folder);
  for (const [path, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }
  return folder;
}

describeWithBrowser("files on the page", () => {
  const { open, api } = usePage();

  /** Runs the listed files, all four of which must have been found. */
  async function processed(page) {
    await press(page, "Process the files");
    await shown(page, "Specific humidity");
    const { files } = (await api().job(jobIdOf(page))).result;
    expect(files.map(({ kind }) => kind).sort()).toEqual(["antennas", "meteorological", "observations", "orbits"]);
    return files.map(({ name }) => name);
  }

  test("a dropped folder gives all that its subfolders hold, less the desktop's clutter", async () => {
    const page = await open();
    await drop(page, "#start", folderOf({ ...members, ".DS_Store": "\0", ".git/config": "x" }));
    expect(await processed(page)).toContain("day/sp3/deep/data.gz");
  });

  test("a folder is taken whole past a hundred files, chosen or dropped, and an empty one is named", async () => {
    const many = folderOf(Object.fromEntries(Array.from({ length: 130 }, (_, i) => [`a/${i}.Z`, "\x1f"])));
    const page = await open();
    await page.locator("#folder").setInputFiles(many);
    await page.getByText("130 files").waitFor();
    await press(page, "Remove all");
    await drop(page, "#start", many);
    await page.getByText("130 files").waitFor();
    await drop(page, "#start", folderOf({}));
    await page.getByText("The folder holds no file.").waitFor();
  });

  describeWithModelTools("a model's file", () => {
    test("dropped after the others becomes the background", async () => {
      const page = await open();
      await give(page, ...Object.entries(members).map(([name, bytes]) => ({ name: name.replaceAll("/", "-"), bytes })));
      await page.getByText("4 files").waitFor();
      await give(page, grib());
      await page.getByText("5 files").waitFor();
      await press(page, "Process the files");
      expect(await shown(page, "Humidity: departure from the background")).toContain("Water less the background's");
    });

    test("given before a series becomes its background, and is never dropped in silence", async () => {
      const page = await open();
      await give(page, grib());
      await page.getByText("1 file,").waitFor();
      await give(page, json(example("esbjerg.json")));
      await page.getByText("2 files").waitFor();
      await press(page, "Process the files");
      await page.getByText("request.json is not a series").waitFor();

      // The example, moved to the model's place and day.
      const text = exampleBytes("series.json").toString().replaceAll("2020-06-25", "2024-06-01");
      await press(page, "Remove all");
      await give(page, grib());
      await page.getByText("1 file,").waitFor();
      await give(page, json({ ...JSON.parse(text), station: HOME }));
      await page.getByText("2 files").waitFor();
      await press(page, "Process the files");
      expect(await shown(page, "Specific humidity")).toContain("Water less the background's");
    });
  });

  describeWithPackers("archives", () => {
    const [first, ...others] = Object.entries(members);
    test.each([
      ["a zip", () => [zip(members)]],
      ["a tar.bz2", () => [bzip2(tar(members))]],
      ["a tar and a tar.gz", () => [tar(Object.fromEntries([first])), gzipSync(tar(Object.fromEntries(others)))]],
    ])("%s is known by its content", async (_, pack) => {
      const page = await open();
      await give(page, ...pack().map((bytes, i) => ({ name: `download-${i}`, bytes })));
      await processed(page);
    });
  });
});
