// Which of a satellite's navigation messages holds at a time.
import type { Message } from "../../formats/rinex/navigation.js";
import { countUpTo } from "../../inversion/order.js";
import type { SystemFacts } from "../systems.js";
import type { ProductOf } from "./product.js";

/** A fresh upload has its epoch some seconds before the round one that it replaces. */
const SAME_EPOCH_S = 120;

export interface FiledMessage {
  message: Message;
  file: ProductOf<"navigation">;
}

export class Messages {
  /** One for each epoch, in order. */
  private readonly healthy: FiledMessage[] = [];
  private readonly epochsS: number[];
  /** From and until. */
  private readonly outagesS: number[][] = [];

  constructor(
    all: readonly FiledMessage[],
    private readonly facts: SystemFacts["message"],
  ) {
    const sentS = ({ message }: FiledMessage) => message.sentGpsS ?? message.gpsS - facts.beforeS;
    const bySending = all.toSorted((a, b) => sentS(a) - sentS(b) || a.message.clockS[0] - b.message.clockS[0]);
    for (const [i, filed] of bySending.entries()) {
      const { gpsS, isHealthy } = filed.message;
      if (isHealthy) continue;
      // The warning stands from its sending until a newer message lifts it.
      const lifting = bySending.find(
        ({ message }, k) =>
          k > i && message.isHealthy && message.gpsS > gpsS - SAME_EPOCH_S && sentS(bySending[k]) > sentS(filed),
      );
      this.outagesS.push([sentS(filed), lifting ? sentS(lifting) : gpsS + facts.afterS]);
    }
    for (const filed of bySending.toSorted((a, b) => a.message.gpsS - b.message.gpsS)) {
      const last = this.healthy.at(-1);
      if (!filed.message.isHealthy) continue;
      if (!last || filed.message.gpsS - last.message.gpsS > SAME_EPOCH_S) this.healthy.push(filed);
      else if (filed.message.gpsS !== last.message.gpsS && sentS(filed) > sentS(last))
        this.healthy[this.healthy.length - 1] = filed;
    }
    this.epochsS = this.healthy.map(({ message }) => message.gpsS);
  }

  /** The healthy message whose epoch is nearest, within its span. */
  at(gpsS: number): FiledMessage | "unhealthy" | "noMessage" {
    for (const outageS of this.outagesS) if (gpsS >= outageS[0] && gpsS < outageS[1]) return "unhealthy";
    const next = countUpTo(this.epochsS, gpsS);
    const sinceS = next > 0 ? gpsS - this.epochsS[next - 1] : Number.POSITIVE_INFINITY;
    const untilS = next < this.epochsS.length ? this.epochsS[next] - gpsS : Number.POSITIVE_INFINITY;
    const hasLast = sinceS <= this.facts.afterS;
    if (untilS <= this.facts.beforeS && (!hasLast || untilS < sinceS)) return this.healthy[next];
    return hasLast ? this.healthy[next - 1] : "noMessage";
  }
}
