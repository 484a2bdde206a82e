import { readdirSync, readFileSync } from "node:fs";
import { extname } from "node:path";
import { FORMATS, formatsOf } from "../results/index.js";
import { JobKind } from "../schemas/job.js";

interface WebFile {
  /** The route to serve it at, with no API key: the page asks for one itself. */
  path: string;
  headers: Record<string, string>;
  body: Buffer;
}

/** A format that the page offers. */
export interface Download {
  format: string;
  label: string;
  ending: string;
}

const PACKAGE = new URL("../../", import.meta.url);
/** Where scripts/build.js puts the bundle. */
const PAGE = "dist/web/page/";
const MEDIA_TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".json": "application/json",
  ".svg": "image/svg+xml",
};
/** Nothing from other hosts, and no inline script or style. */
const CONTENT_POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'";

const read = (path: string): Buffer => readFileSync(new URL(path, PACKAGE));

const served = (path: string, body: Buffer, headers: Record<string, string> = {}): WebFile => ({
  path,
  headers: {
    "content-type": `${MEDIA_TYPES[extname(path) || ".html"]}; charset=utf-8`,
    "cache-control": "no-cache",
    "x-content-type-options": "nosniff",
    ...headers,
  },
  body,
});

/** Everything that the page at `/` loads. */
export function webFiles(): WebFile[] {
  const downloads = JobKind.enum.map((kind) => [
    kind,
    formatsOf(kind).map((format): Download => ({ format, ...FORMATS[format] })),
  ]);
  return [
    ...readdirSync(new URL(PAGE, PACKAGE)).map((name) =>
      name === "index.html"
        ? served("/", read(PAGE + name), {
            "content-security-policy": CONTENT_POLICY,
            "referrer-policy": "no-referrer",
          })
        : served(`/web/${name}`, read(PAGE + name)),
    ),
    served("/web/downloads.json", Buffer.from(JSON.stringify(Object.fromEntries(downloads)))),
    served("/web/example.json", read("examples/esbjerg.json")),
  ];
}
