import { experimentSheet } from "./experiment.js";
import { retrievalSheet } from "./retrieval.js";
import { seriesSheet } from "./series.js";
import { type Sheet, sheetSvg } from "./sheet.js";
import { verificationSheet } from "./verification.js";

const asSvg =
  <Result>(sheetOf: (result: Result) => Sheet) =>
  (result: Result): string =>
    sheetSvg(sheetOf(result));

export const retrievalSvg = asSvg(retrievalSheet);
export const seriesSvg = asSvg(seriesSheet);
export const experimentSvg = asSvg(experimentSheet);
export const verificationSvg = asSvg(verificationSheet);
