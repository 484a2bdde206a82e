import type { Static, TSchema } from "typebox";
import { Compile, type Validator } from "typebox/compile";
import { type FieldError, InputError } from "../errors.js";
import { withStandardTimes } from "./times.js";

const MOST_ERRORS = 20;

/** The JSON Schema keywords that Raysonde's request schemas use. */
interface Node {
  type?: string;
  format?: string;
  description?: string;
  const?: unknown;
  enum?: unknown[];
  anyOf?: Node[];
  minimum?: number;
  maximum?: number;
  minLength?: number;
  maxLength?: number;
  minItems?: number;
  maxItems?: number;
  items?: Node;
  properties?: Record<string, Node>;
  required?: string[];
  additionalProperties?: unknown;
}

const validators = new WeakMap<object, Validator>();

function fits(schema: object, value: unknown): boolean {
  let validator = validators.get(schema);
  if (!validator) {
    validator = Compile(schema as TSchema);
    validators.set(schema, validator);
  }
  return validator.Check(value);
}

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

function show(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (isObject(value)) return "an object";
  if (typeof value !== "string") return value === undefined ? "nothing" : String(value);
  return `the text ${JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value)}`;
}

function expected(node: Node): string {
  if (node.anyOf) return [...new Set(node.anyOf.map(expected))].join(" or ");
  if (node.enum) return `one of ${node.enum.join(", ")}`;
  if (node.const !== undefined) return JSON.stringify(node.const);
  const between = (low?: number, high?: number) => (low === high ? `${low}` : `${low ?? 0} to ${high}`);
  const range = node.maximum === undefined ? "" : ` from ${between(node.minimum, node.maximum)}`;
  const words: Record<string, string> = {
    number: `a number${range}`,
    integer: `a whole number${range}`,
    string: node.maxLength
      ? `text of ${between(node.minLength, node.maxLength)} characters`
      : "text of the stated form",
    array: node.maxItems ? `a list of ${between(node.minItems, node.maxItems)}` : "a list",
    boolean: "true or false",
    object: "an object",
  };
  return words[node.type ?? ""] ?? String(node.type);
}

function mismatch(node: Node, value: unknown, pointer: string): FieldError {
  return { pointer, detail: `Got ${show(value)}; expected ${expected(node)}. ${node.description ?? ""}`.trimEnd() };
}

function* explainObject(node: Node, value: Record<string, unknown>, pointer: string): Generator<FieldError> {
  const properties = node.properties ?? {};
  for (const key of Object.keys(value)) {
    if (Object.hasOwn(properties, key) || node.additionalProperties !== false) continue;
    const name = key.slice(0, 100);
    yield {
      pointer: `${pointer}/${name.replaceAll("~", "~0").replaceAll("/", "~1")}`,
      detail: `Unknown key ${JSON.stringify(name)}; the keys here are ${Object.keys(properties).join(", ")}.`,
    };
  }
  for (const [key, property] of Object.entries(properties)) {
    if (value[key] !== undefined || node.required?.includes(key)) {
      yield* explain(property, value[key], `${pointer}/${key}`);
    }
  }
}

/** TypeBox decides what is valid; this walks down to the faults, to name each with its value and range. */
function* explain(node: Node, value: unknown, pointer: string): Generator<FieldError> {
  const { anyOf, items, minItems = 0, maxItems = Number.POSITIVE_INFINITY } = node;
  if (fits(node, value)) return;
  if (anyOf?.[0].properties?.kind && isObject(value)) {
    const kinds = anyOf.map((branch) => branch.properties?.kind.const);
    const branch = anyOf[kinds.indexOf(value.kind)];
    if (branch) yield* explain(branch, value, pointer);
    else yield mismatch({ enum: kinds }, value.kind, `${pointer}/kind`);
  } else if (node.properties && isObject(value)) {
    yield* explainObject(node, value, pointer);
  } else if (items && Array.isArray(value) && value.length >= minItems && value.length <= maxItems) {
    const described = items.description ? items : { ...items, description: node.description };
    for (const [i, item] of value.entries()) {
      if (fits(items, item)) continue;
      if (items.properties || items.anyOf) yield* explain(items, item, `${pointer}/${i}`);
      else yield mismatch(described, item, `${pointer}/${i}`);
    }
  } else {
    yield mismatch(node, value, pointer);
  }
}

/** Throws the first faults of a sequence as one `InputError`, if there are any. */
export function refuse(faults: Iterable<FieldError>): void {
  const errors: FieldError[] = [];
  for (const fault of faults) if (errors.push(fault) === MOST_ERRORS) break;
  if (errors.length) throw InputError.of(errors);
}

/** Returns the value, typed, if it fits the schema. Times are put in their standard form; nothing else is coerced or dropped. */
export function check<T extends TSchema>(schema: T, value: unknown, pointer = ""): Static<T> {
  if (fits(schema, value)) return value as Static<T>;
  const standard = withStandardTimes(schema as Node, value);
  if (fits(schema, standard)) return standard as Static<T>;
  refuse(explain(schema as Node, standard, pointer));
  throw InputError.of([mismatch(schema as Node, value, pointer)]);
}
