import type { Results } from "../../results/index.js";
import { experimentSummary, experimentWarning } from "./experiment.js";
import { type Paint, painter } from "./layout.js";
import { retrievalSummary, retrievalWarning } from "./retrieval.js";
import { seriesSummary, seriesWarning } from "./series.js";
import { verificationSummary, verificationWarning } from "./verification.js";

export type SummaryKind = "retrieval" | "series" | "rinex" | "experiment" | "verification";

interface Summariser<Result> {
  summary: (result: Result, paint: Paint) => string[];
  warning: (result: Result) => string | undefined;
}

const SUMMARISERS: { [Kind in SummaryKind]: Summariser<Results[Kind]> } = {
  retrieval: { summary: retrievalSummary, warning: retrievalWarning },
  series: { summary: seriesSummary, warning: seriesWarning },
  rinex: { summary: seriesSummary, warning: seriesWarning },
  experiment: { summary: experimentSummary, warning: experimentWarning },
  verification: { summary: verificationSummary, warning: verificationWarning },
};

/** A result for a person to read, 80 columns wide. */
export const summaryOf = <Kind extends SummaryKind>(kind: Kind, result: Results[Kind], inColor: boolean): string =>
  `${SUMMARISERS[kind].summary(result, painter(inColor)).join("\n")}\n`;

/** One line on what is amiss with a result, if anything is. */
export const warningOf = <Kind extends SummaryKind>(kind: Kind, result: Results[Kind]): string | undefined =>
  SUMMARISERS[kind].warning(result);
