import { Busboy } from "@fastify/busboy";
import type { FastifyRequest } from "fastify";
import { InputError, LimitError } from "../../errors.js";
import { ProblemError } from "../../jobs/problems.js";
import { MB } from "../../jobs/settings.js";
import type { Upload } from "../../jobs/upload.js";
import type { Claim } from "../memory.js";
import { jsonBody } from "./json.js";
import { STREAM_BYTES } from "./stream.js";

/** A week of quarter-hour files fits. */
const MOST_PARTS = 1000;
const MOST_OPTIONS_MB = 4;
const LONGEST_NAME = 200;

interface PartStart {
  field?: string;
  name?: string;
}

export const isMultipart = ({ headers }: FastifyRequest): boolean =>
  /^multipart\/form-data\b/i.test(headers["content-type"] ?? "");

const unreadable = (error: unknown) =>
  new ProblemError("bad-request", `The multipart body cannot be read: ${(error as Error).message}.`);

function formParser(contentType: string) {
  try {
    // Every part is taken as bytes: clients differ on whether JSON or pasted text is a field or a file.
    const headers = { "content-type": contentType };
    return Busboy({ headers, limits: { parts: MOST_PARTS }, isPartAFile: () => true, preservePath: true });
  } catch (error) {
    throw unreadable(error);
  }
}

/** The start of each part, then its bytes. No more of the body is read until these have been taken. */
async function* partsOf(contentType: string, body: AsyncIterable<Buffer>): AsyncGenerator<PartStart | Buffer> {
  const parser = formParser(contentType);
  const parts: (PartStart | Buffer)[][] = [];
  let fault: Error | undefined;
  let finished = false;
  let wake = () => {};
  const fail = (error: Error) => {
    fault ??= error instanceof LimitError ? error : unreadable(error);
    wake();
  };
  parser.on("error", fail).on("partsLimit", () => fail(new LimitError(`Past the limit of ${MOST_PARTS} parts.`)));
  parser.on("finish", () => {
    finished = true;
    wake();
  });
  // A part's bytes may be told after the next part's start, so each has its own list, and an empty buffer for its end.
  parser.on("file", (field, stream, name) => {
    const events: (PartStart | Buffer)[] = [{ field, name }];
    parts.push(events);
    stream.on("data", (chunk) => events.push(chunk)).on("error", fail);
    stream.on("end", () => events.push(Buffer.alloc(0)));
  });

  async function* step(act: (done: () => void) => void): AsyncGenerator<PartStart | Buffer> {
    await new Promise<void>((resolve) => {
      wake = resolve;
      act(() => resolve());
    });
    if (fault) throw fault;
    for (let event = parts[0]?.shift(); event; event = parts[0]?.shift()) {
      if (Buffer.isBuffer(event) && !event.length) parts.shift();
      else yield event;
    }
  }
  for await (const chunk of body) if (!finished) yield* step((done) => (fault ? done() : parser.write(chunk, done)));
  yield* step((done) => (finished || fault ? done() : parser.end()));
}

/** Sends a form's `files` parts, of which there must be one at least, to an upload. Gives its part `options`, if any. */
export async function readForm(
  request: FastifyRequest,
  body: AsyncIterable<Buffer>,
  upload: Upload,
  claim: Claim,
): Promise<unknown> {
  let options: Buffer[] | undefined;
  let optionsBytes = 0;
  let part: PartStart = {};
  let opened = false;

  async function open({ field, name }: PartStart): Promise<void> {
    opened = true;
    if (field === "files") return upload.startFile(name?.slice(-LONGEST_NAME) || `file ${upload.files.length + 1}`);
    if (field !== "options") {
      throw InputError.at("", `Unknown part ${JSON.stringify(field?.slice(0, 100))}; the parts are files and options.`);
    }
    if (options) throw InputError.at("/options", "Got several parts named options; expected one.");
    options = [];
  }

  for await (const event of partsOf(request.headers["content-type"] ?? "", body)) {
    if (!Buffer.isBuffer(event)) {
      [part, opened] = [event, false];
      // A form's empty input arrives as a part with no name and no content, and is passed over.
      if (part.name) await open(part);
      continue;
    }
    if (!opened) await open(part);
    if (part.field === "files") await upload.write(event);
    else {
      optionsBytes += event.length;
      if (optionsBytes > MOST_OPTIONS_MB * MB) throw new LimitError(`The options are past ${MOST_OPTIONS_MB} MB.`);
      options?.push(Buffer.from(event));
    }
    claim.resize(STREAM_BYTES + upload.heldBytes + optionsBytes);
  }
  await upload.endFile();
  if (!upload.files.length) throw InputError.at("/files", "Send at least one part named files.");
  return options && jsonBody(Buffer.concat(options), "/options");
}
