import { createHash, randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import { InputError } from "../../errors.js";
import type { JobKind } from "../../schemas/job.js";
import { ProblemError } from "../problems.js";
import { keyOf } from "../redis/connection.js";
import type { Lane } from "../settings.js";
import { fetchPiece, piecesOf, type StoredFile } from "./files.js";
import { firstFormatFingerprint, unpackRequest } from "./input.js";
import { type JobRecord, RECORD_VERSION, readRecord, type Subject } from "./record.js";
import { queueFull, refuseFor } from "./room.js";
import { script } from "./script.js";

const MOST_PRIORS = 25_000;

/** A checked job, ready to store. */
export interface Draft {
  /** That of the upload which holds its files. */
  id?: string;
  owner: string;
  requestId: string;
  kind: JobKind;
  lane: Lane;
  request: Buffer;
  files: StoredFile[];
  subject: Subject;
  /** The stored prior to use, and the field that names it. */
  uses?: { name: string; pointer: string };
  /** The name under which the job stores a prior. */
  builds?: string;
  inOrder?: boolean;
  idempotency?: { key: string; fingerprint: string };
}

export interface Accepted {
  record: JobRecord;
  /** The job was there already, under this idempotency key. */
  repeated: boolean;
}

const acceptScript = script<[Buffer, Buffer[]]>("accept");
const claimScript = script<Buffer>("claim-key");

const storedKey = (owner: string, key: string) =>
  keyOf("key", owner, createHash("sha256").update(key).digest("base64url"));

const keyReused = () =>
  new ProblemError("key-reused", "This Idempotency-Key came before with other content. Use a new key for new content.");

/** Stores a job in one step, or finds it stored already. */
export async function accept(redis: Redis, draft: Draft, mostQueued: number): Promise<Accepted> {
  const { id = randomUUID(), request, files, subject, uses, idempotency, inOrder, ...rest } = draft;
  const store = (fingerprint?: string) =>
    acceptScript(redis, {
      job: {
        ...{ formatVersion: RECORD_VERSION, id, status: "accepted", progress: 0, ...rest, ...subject },
        uses: uses?.name,
        idempotencyKey: idempotency && storedKey(draft.owner, idempotency.key),
        fingerprint,
      },
      request,
      requestBytes: request.length,
      files: files.length ? JSON.stringify(files) : undefined,
      pieces: piecesOf(files),
      inOrder,
      mostQueued,
      mostPriors: MOST_PRIORS,
    });
  let [reply, record] = await store(idempotency?.fingerprint);
  if (String(reply) === "keyReused" && files.length) {
    const input = { ...unpackRequest(request), files };
    [reply, record] = await store(await firstFormatFingerprint(draft.kind, input, (hash) => fetchPiece(redis, hash)));
  }

  const verdict = String(reply);
  refuseFor(verdict);
  if (verdict === "queueFull") throw queueFull(draft.lane, mostQueued);
  if (verdict === "keyReused") throw keyReused();
  if (verdict === "tooManyPriors") throw new InputError(`You have the limit of ${MOST_PRIORS} priors. Delete one.`);
  if (uses && verdict === "unknownPrior") {
    const remedy = `Store it with PUT /v1/priors/${uses.name}, or leave this out for the built-in prior.`;
    throw InputError.at(uses.pointer, `There is no prior named "${uses.name}". ${remedy}`);
  }
  return { record: readRecord(record), repeated: verdict === "repeated" };
}

/** Ties an idempotency key to the content of a whole batch. */
export async function claimKey(redis: Redis, owner: string, key: string, fingerprint: string, keepMs: number) {
  const tiedTo = await claimScript(redis, { key: storedKey(owner, key), fingerprint, keepMs });
  if (String(tiedTo) !== fingerprint) throw keyReused();
}
