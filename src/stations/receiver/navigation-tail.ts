// The navigation messages that a station keeps.
import { emptyExtent, extend } from "../../formats/columns/extent.js";
import { MESSAGE_REACH_S, type Message } from "../../formats/rinex/navigation.js";
import type { Product } from "../../gnss/products/product.js";

const sentS = ({ sentGpsS, gpsS }: Message): number => sentGpsS ?? gpsS;

/** One for each satellite, epoch and state of health: the first that was sent. */
export function mergeMessages(messages: Message[]): Message[] {
  const sorted = messages.toSorted(
    (a, b) =>
      a.satellite.localeCompare(b.satellite, "en") ||
      a.gpsS - b.gpsS ||
      Number(a.isHealthy) - Number(b.isHealthy) ||
      sentS(a) - sentS(b) ||
      a.clockS[0] - b.clockS[0],
  );
  return sorted.filter(({ satellite, gpsS, isHealthy }, i) => {
    const before = sorted[i - 1];
    return before?.satellite !== satellite || before.gpsS !== gpsS || before.isHealthy !== isHealthy;
  });
}

/** Those that can serve between two times. Of the earlier ones, that is each satellite's last, and any warning. */
export const cutMessages = (merged: Message[], fromGpsS: number, untilGpsS: number): Message[] =>
  merged.filter(({ satellite, gpsS, isHealthy }, i) => {
    const next = merged[i + 1];
    const isReplaced = isHealthy && next?.satellite === satellite && next.isHealthy && next.gpsS <= fromGpsS;
    return !isReplaced && gpsS >= fromGpsS - MESSAGE_REACH_S && gpsS < untilGpsS;
  });

export function navigationOf(messages: Message[]): Product[] {
  const extent = emptyExtent();
  for (const { satellite, gpsS } of messages) extend(extent, satellite, gpsS);
  return messages.length
    ? [{ kind: "navigation", name: "the station's messages", extent, messages, channels: [] }]
    : [];
}
