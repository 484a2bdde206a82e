import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { extname, posix } from "node:path";
import { FORMATS, formatsOf } from "../results/index.js";

export interface WebFile {
  /** The route to serve it at, with no API key: the page asks for one itself. */
  path: string;
  headers: Record<string, string>;
  body: Buffer;
}

const PACKAGE = new URL("../../", import.meta.url);
const PAGE = "assets/web/";
const MEDIA_TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".json": "application/json",
  ".svg": "image/svg+xml",
};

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

/** Nothing from other hosts, and no inline script but the import map. */
function contentPolicy(html: Buffer): string {
  const [, importMap = ""] = /<script type="importmap">([^<]*)/.exec(html.toString().replaceAll("\r", "")) ?? [];
  const digest = createHash("sha256").update(importMap).digest("base64");
  return `default-src 'self'; script-src 'self' 'sha256-${digest}'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'`;
}

const imports = (source: Buffer, prefix: RegExp): string[] =>
  Array.from(source.toString().matchAll(/^(?:import .*|\}) from "(.+)";$/gm), ([, path]) => path).filter((path) =>
    prefix.test(path),
  );

/** The page reads CSV and words grades with the library's own modules, which it imports as raysonde/…. */
function libraryFiles(pageFiles: WebFile[]): WebFile[] {
  const entries = pageFiles.flatMap(({ body }) => imports(body, /^raysonde\//));
  const paths = new Set(entries.map((entry) => posix.relative("raysonde", entry)));
  const files: WebFile[] = [];
  for (const path of paths) {
    const body = read(`dist/${path}`);
    files.push(served(`/web/raysonde/${path}`, body));
    for (const other of imports(body, /^\./)) paths.add(posix.join(posix.dirname(path), other));
  }
  return files;
}

/** Everything that the page at `/` loads. */
export function webFiles(): WebFile[] {
  const html = read(`${PAGE}index.html`);
  const pageFiles = readdirSync(new URL(PAGE, PACKAGE))
    .filter((name) => /\.(js|css|svg)$/.test(name))
    .map((name) => served(`/web/${name}`, read(PAGE + name)));
  const downloads = ["retrieval", "rinex", "experiment", "simulation", "prior"].map((kind) => [
    kind,
    formatsOf(kind).map((format) => ({ format, ending: FORMATS[format].ending })),
  ]);
  return [
    served("/", html, { "content-security-policy": contentPolicy(html), "referrer-policy": "no-referrer" }),
    ...pageFiles,
    ...libraryFiles(pageFiles),
    served("/web/csv-parse.js", readFileSync(createRequire(import.meta.url).resolve("csv-parse/browser/esm/sync"))),
    served("/web/downloads.json", Buffer.from(JSON.stringify(Object.fromEntries(downloads)))),
    served("/web/example.json", read("examples/esbjerg.json")),
  ];
}
