import type { RetrievalResult } from "../../schemas/retrieval-result.js";
import { COLUMN_QUANTITIES, OPTIONAL_COLUMN_QUANTITIES } from "./column.js";
import { LEVEL_QUANTITIES, OPTIONAL_LEVEL_QUANTITIES } from "./levels.js";
import type { Quantity } from "./quantity.js";

/** A quantity's value or its standard error. */
export interface Field<T> extends Omit<Quantity<T>, "sigma" | "value"> {
  /** Undefined where the result lacks it, or is rejected: tools read these formats past any flag. */
  read: (result: RetrievalResult) => T | undefined;
  /** Name of the field that holds this one's standard error. */
  sigmaName?: string;
  isSigma: boolean;
}

function fieldsOf<T>({ value, sigma, ...about }: Quantity<T>): Field<T>[] {
  const unlessRejected = (read: Quantity<T>["value"]) => (result: RetrievalResult) =>
    result.quality.grade === "rejected" ? undefined : read(result);
  const main = { ...about, read: unlessRejected(value), isSigma: false };
  if (!sigma) return [main];
  const sigmaName = `${about.name}_sigma`;
  const label = `standard error of ${about.label}`;
  return [
    { ...main, sigmaName },
    { ...about, name: sigmaName, label, read: unlessRejected(sigma), isSigma: true },
  ];
}

export const LEVEL_FIELDS = [...LEVEL_QUANTITIES, ...OPTIONAL_LEVEL_QUANTITIES].flatMap(fieldsOf);
export const COLUMN_FIELDS = [...COLUMN_QUANTITIES, ...OPTIONAL_COLUMN_QUANTITIES].flatMap(fieldsOf);

/** In the order of a CSV file. Programs count its columns, so a new one goes last. */
export const TABLE_FIELDS = [
  ...LEVEL_QUANTITIES,
  ...COLUMN_QUANTITIES,
  ...OPTIONAL_LEVEL_QUANTITIES,
  ...OPTIONAL_COLUMN_QUANTITIES,
].flatMap(fieldsOf<number | number[]>);
