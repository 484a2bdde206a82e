import { once } from "node:events";
import { Busboy } from "@fastify/busboy";
import type { FastifyRequest } from "fastify";
import { InputError, LimitError } from "../errors.js";
import type { NamedBytes } from "../formats/text/decode.js";
import { ProblemError } from "../jobs/problems.js";
import { jsonBody } from "./json-body.js";

/** A week of quarter-hour files fits. */
const MOST_PARTS = 1000;
const LONGEST_NAME = 200;

interface Part extends NamedBytes {
  field: string;
}

export const isMultipart = ({ headers }: FastifyRequest): boolean =>
  /^multipart\/form-data\b/i.test(headers["content-type"] ?? "");

async function split(contentType: string, body: Buffer): Promise<Part[]> {
  const parts: (Omit<Part, "bytes"> & { chunks: Buffer[] })[] = [];
  try {
    // Every part is taken as bytes: clients differ on whether JSON or pasted text is a field or a file.
    const limits = { parts: MOST_PARTS };
    const parser = Busboy({ headers: { "content-type": contentType }, limits, isPartAFile: () => true });
    parser.on("file", (field, stream, name) => {
      const chunks: Buffer[] = [];
      parts.push({ field, name, chunks });
      stream.on("data", (chunk) => chunks.push(chunk)).on("error", (error) => parser.emit("error", error));
    });
    parser.on("partsLimit", () => parser.emit("error", new LimitError(`Past the limit of ${MOST_PARTS} parts.`)));
    const finished = once(
      parser.on("error", () => {}),
      "finish",
    );
    parser.end(body);
    await finished;
  } catch (error) {
    if (error instanceof LimitError) throw error;
    throw new ProblemError("bad-request", `The multipart body cannot be read: ${(error as Error).message}.`);
  }
  return parts.map(({ chunks, ...part }) => ({ ...part, bytes: Buffer.concat(chunks) }));
}

/** The `files` parts of a form, of which there must be one at least, and its JSON part `options` if it has one. */
export async function readForm(
  request: FastifyRequest,
  body: Buffer,
): Promise<{ files: NamedBytes[]; options?: unknown }> {
  // A form's empty input arrives as a part with no name and no content.
  const parts = (await split(request.headers["content-type"] ?? "", body)).filter(
    ({ name, bytes }) => name || bytes.length,
  );
  const stray = parts.find(({ field }) => field !== "files" && field !== "options");
  if (stray) {
    throw InputError.at(
      "",
      `Unknown part ${JSON.stringify(stray.field?.slice(0, 100))}; the parts are files and options.`,
    );
  }
  const files = parts
    .filter(({ field }) => field === "files")
    .map(({ name, bytes }, i) => ({ name: name?.slice(0, LONGEST_NAME) || `file ${i + 1}`, bytes }));
  if (!files.length) throw InputError.at("/files", "Send at least one part named files.");
  const options = parts.filter(({ field }) => field === "options");
  if (options.length > 1) throw InputError.at("/options", `Got ${options.length} parts named options; expected one.`);
  return { files, options: options.length ? jsonBody(options[0].bytes, "/options") : undefined };
}
