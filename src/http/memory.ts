import type { FastifyReply } from "fastify";
import { ProblemError } from "../jobs/problems.js";
import { MB } from "../jobs/settings.js";

/** Claims up to this size also have a reserve, so that large ones cannot shut out ordinary requests. */
export const SMALL_BYTES = MB;
const RESERVE_BYTES = 64 * MB;

/** One request's part of a budget. */
export interface Claim {
  /** Throws the problem `busy`, and keeps its size, if the budget has not so much. */
  resize(sizeBytes: number): void;
  release(): void;
}

/** A limit on the bytes that all requests hold at once. */
export class MemoryBudget {
  private heldBytes = 0;

  constructor(
    private readonly mostBytes: number,
    private readonly refusal: string,
  ) {}

  claim(): Claim {
    let ownBytes = 0;
    let released = false;
    return {
      resize: (sizeBytes) => {
        if (released) return;
        const othersBytes = this.heldBytes - ownBytes;
        const mostBytes = this.mostBytes + (sizeBytes <= SMALL_BYTES ? RESERVE_BYTES : 0);
        // One that is larger than the whole budget is served while little else is held.
        const fits = othersBytes + sizeBytes <= mostBytes || othersBytes <= SMALL_BYTES;
        if (sizeBytes > ownBytes && !fits) throw new ProblemError("busy", this.refusal);
        this.heldBytes = othersBytes + sizeBytes;
        ownBytes = sizeBytes;
      },
      release: () => {
        if (!released) this.heldBytes -= ownBytes;
        released = true;
      },
    };
  }

  /** A claim that lasts until the answer has gone, or its client has. */
  claimFor({ raw }: FastifyReply): Claim {
    const claim = this.claim();
    if (raw.closed) claim.release();
    else raw.once("close", claim.release);
    return claim;
  }
}
