import type { Download } from "../../files.js";
import { currentAddress } from "../address.js";
import { call, callJson } from "../api.js";
import { type Child, fill, make } from "../dom.js";
import { problemView } from "../parts.js";

export const formatsOf = async (kind: string): Promise<Download[]> =>
  (await callJson<Record<string, Download[]>>("web/downloads.json"))[kind];

export function save(content: Blob, name: string): void {
  const href = URL.createObjectURL(content);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Buttons, since a plain link could not carry the API key. */
export function downloadRow(downloads: Download[], pathOf: (format: string) => string, name: string): Child[] {
  const trouble = make("div", { role: "alert" });
  async function fetchAndSave({ format, ending }: Download): Promise<void> {
    const response = await call(pathOf(format));
    const [, given = name + ending] =
      /filename="([^"]+)"/.exec(response.headers.get("Content-Disposition") ?? "") ?? [];
    save(await response.blob(), given);
    fill(trouble);
  }
  const buttons = downloads.map((download) => {
    const onclick = () => fetchAndSave(download).catch((error) => fill(trouble, problemView("Not downloaded", error)));
    return make("button", { type: "button", onclick }, download.label);
  });
  return [
    make("h3", {}, currentAddress().window ? "Download all the windows" : "Download"),
    make("div", { className: "buttons" }, ...buttons),
    trouble,
  ];
}
