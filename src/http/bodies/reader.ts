import type { FastifyReply } from "fastify";
import pLimit from "p-limit";
import { InputError } from "../../errors.js";
import { ProblemError } from "../../jobs/problems.js";
import { withDeadline } from "../../jobs/redis/connection.js";
import type { Settings } from "../../jobs/settings.js";
import type { Upload } from "../../jobs/upload.js";
import { MemoryBudget, SMALL_BYTES } from "../memory.js";
import { isMultipart, readForm } from "./form.js";
import { bodyChunks, type HeldBody, holdJson, STREAM_BYTES } from "./stream.js";

const LONGEST_TURN_WAIT_MS = 90_000;
const CROWDED = "Too many large bodies are arriving at once. Nothing was stored.";

/** Reads bodies within a limit on each, packed and unpacked, and a limit on all that are held at once. */
export class BodyReader {
  private readonly held: MemoryBudget;
  private readonly oneLarge = pLimit(1);

  constructor(private readonly settings: Settings) {
    this.held = new MemoryBudget(2 * settings.mostJsonBytes, CROWDED);
  }

  /** Gives the function that ends the turn. */
  private turn(): Promise<() => void> {
    const turn = new Promise<() => void>((resolve) => this.oneLarge(() => new Promise<void>((end) => resolve(end))));
    return withDeadline(turn, LONGEST_TURN_WAIT_MS).catch(() => {
      turn.then((end) => end());
      throw new ProblemError("busy", CROWDED);
    });
  }

  /** Holds a JSON body while it is used. Large ones are used in turn, as each then takes several times its size. */
  async withJson<T>(reply: FastifyReply, use: (body: HeldBody, isLarge: boolean) => Promise<T>): Promise<T> {
    const claim = this.held.claim();
    let endTurn: (() => void) | undefined;
    try {
      const body = await holdJson(reply.request, this.settings.mostJsonBytes, claim);
      const isLarge = body.unpackedBytes > SMALL_BYTES;
      if (isLarge) endTurn = await this.turn();
      return await use(body, isLarge);
    } finally {
      claim.release();
      endTurn?.();
    }
  }

  /** Streams a form's files, or a body that is one file, into an upload. Gives the form's options, if any. */
  async readFiles({ request }: FastifyReply, upload: Upload): Promise<unknown> {
    const claim = this.held.claim();
    try {
      claim.resize(STREAM_BYTES);
      const body = bodyChunks(request, this.settings.mostUploadBytes);
      if (isMultipart(request)) return await readForm(request, body, upload, claim);
      await upload.startFile("The body");
      for await (const chunk of body) {
        await upload.write(chunk);
        claim.resize(STREAM_BYTES + upload.heldBytes);
      }
      await upload.endFile();
      if (!upload.files[0].sizeBytes) throw InputError.at("", "The body is empty; expected a file.");
      return undefined;
    } finally {
      claim.release();
    }
  }
}
