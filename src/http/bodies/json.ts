import { InputError, LimitError } from "../../errors.js";
import { decodeText } from "../../formats/text/decode.js";
import { parseJson } from "../../formats/text/json.js";
import { ProblemError } from "../../jobs/problems.js";

/** The deepest request has 7 levels; a million observations have up to 4 million lists and objects. */
const MOST_DEPTH = 32;
const MOST_CONTAINERS = 4_500_000;
const MOST_VALUES = 16_000_000;

const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT, LINE_FEED] =
  Buffer.from('"\\,[]{}\n');

/** Parsing `[{},{},…]` takes twenty times its size in memory, so the text is measured first. Gives its depth. */
export function limitSize(text: string): number {
  let [depth, deepest, containers, values] = [0, 0, 0, 0];
  let quoted = false;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code === QUOTE) quoted = !quoted;
    else if (code === LINE_FEED)
      quoted = false; // a broken line of JSON Lines hides nothing after it
    else if (quoted) i += code === BACKSLASH ? 1 : 0;
    else if (code === COMMA) values++;
    else if (code === CLOSE_LIST || code === CLOSE_OBJECT) depth--;
    else if (code === OPEN_LIST || code === OPEN_OBJECT) {
      containers++;
      deepest = Math.max(deepest, ++depth);
    }
  }
  if (containers > MOST_CONTAINERS || values > MOST_VALUES) {
    throw new LimitError(
      `The JSON is past the limit of ${MOST_VALUES} values or ${MOST_CONTAINERS} lists and objects.`,
    );
  }
  return deepest;
}

function asBadRequest<T>(pointer: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new ProblemError("bad-request", error.message, [{ pointer, detail: error.message }]);
  }
}

/** The text of a JSON or JSON Lines body, however it was saved. */
export function jsonText(bytes: Uint8Array, pointer = ""): string {
  return asBadRequest(pointer, () => decodeText(bytes));
}

export function jsonValue(text: string, pointer = ""): unknown {
  if (limitSize(text) > MOST_DEPTH)
    throw InputError.at(pointer, `The JSON is nested past the limit of ${MOST_DEPTH} levels.`);
  return asBadRequest(pointer, () => parseJson(text));
}

export const jsonBody = (bytes: Uint8Array, pointer = ""): unknown => jsonValue(jsonText(bytes, pointer), pointer);
