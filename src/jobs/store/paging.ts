import type { NamedPage } from "../../schemas/listing.js";

/** The bounds for ZRANGEBYLEX of the names after a cursor. One more than the page holds tells whether there are more. */
export const nameRange = (limit: number, cursor?: string) => ({
  from: cursor === undefined ? "-" : `(${cursor}`,
  to: "+",
  limit: limit + 1,
});

export function pageByName<T>(found: T[], limit: number, nameOf: (item: T) => string): NamedPage<T> {
  const more = found.length > limit;
  return { items: found.slice(0, limit), cursor: more ? nameOf(found[limit - 1]) : undefined, more };
}
