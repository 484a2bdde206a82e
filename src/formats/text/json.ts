import { InputError } from "../../errors.js";
import { decodeText } from "./decode.js";

export const looksLikeJson = (text: string): boolean => /^\s*(\{|\[\s*[{\]])/.test(text);

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const reason = (error as Error).message.replace(/\s+/g, " ");
    const position = /at position (\d+)/.exec(reason);
    const lines = position ? text.slice(0, Number(position[1])).split("\n").length : 1;
    throw new InputError(`Not valid JSON${lines > 1 ? ` at line ${lines}` : ""}: ${reason}.`);
  }
}

/** The value in a JSON file, in UTF-8 or UTF-16, with or without a byte-order mark. */
export const readJson = (bytes: Uint8Array): unknown => parseJson(decodeText(bytes));
