/** A blank for the zone's sign is a + that a URL has decoded. */
const LOOSE_TIME =
  /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?(?: ?(Z|UTC|GMT)|(?: ?([-+])| {1,2})(\d\d):?(\d\d)?)$/i;

/** The keywords that lead to a time. */
interface Node {
  format?: string;
  anyOf?: Node[];
  items?: Node;
  properties?: Record<string, Node>;
}

/** RFC 3339 for a time as databases, Python and strftime write it. Other text is returned as it is. */
function standardTime(text: string): string {
  const [, date, clock, seconds = ":00", utc, sign = "+", hours, minutes = "00"] = LOOSE_TIME.exec(text) ?? [];
  return date ? `${date}T${clock}${seconds}${utc ? "Z" : `${sign}${hours}:${minutes}`}` : text;
}

/** A value with all the times that its schema names in their standard form. The value itself is not changed. */
export function withStandardTimes(node: Node, value: unknown): unknown {
  const { format, anyOf, items, properties } = node;
  if (typeof value === "string") return format === "date-time" ? standardTime(value) : value;
  if (typeof value !== "object" || value === null) return value;
  if (anyOf) return anyOf.reduce<unknown>((sofar, branch) => withStandardTimes(branch, sofar), value);
  if (Array.isArray(value)) return items ? value.map((item) => withStandardTimes(items, item)) : value;
  let copy = value as Record<string, unknown>;
  for (const key in properties) {
    const standard = withStandardTimes(properties[key], copy[key]);
    if (!Object.is(standard, copy[key])) copy = { ...copy, [key]: standard };
  }
  return copy;
}
