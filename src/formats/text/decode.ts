import { InputError } from "../../errors.js";

/** A file as the user gave it. The name serves only in messages: files are recognised by content. */
export interface NamedBytes {
  name: string;
  bytes: Uint8Array;
}

function wideEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // With no mark, UTF-16 shows as a zero in every other byte of digits and Latin letters.
  const head = bytes.subarray(0, 2000);
  const zeros = [0, 0];
  for (const [i, byte] of head.entries()) if (byte === 0) zeros[i % 2]++;
  if (Math.abs(zeros[0] - zeros[1]) <= head.length / 4) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

function decode(bytes: Uint8Array): string {
  const wide = wideEncoding(bytes);
  if (wide) return new TextDecoder(wide).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    // A legacy code page. They agree on the digits and the Latin letters, which carry all the data.
    return new TextDecoder("latin1").decode(bytes);
  }
}

/** Text with plain line feeds, however an editor or a spreadsheet saved it. */
export function decodeText(bytes: Uint8Array): string {
  const text = decode(bytes).replace(/\r\r?\n|\r/g, "\n");
  let end = text.length;
  // Old Windows tools end a file with Ctrl-Z, and a copy cut short may be padded with zeros.
  while (end > 0 && "\x1a\0".includes(text[end - 1])) end--;
  const body = text.slice(0, end);
  if (body.includes("\0")) {
    throw new InputError("This is not a text file. If it is a spreadsheet, save it as CSV.");
  }
  // Files joined end to end keep their marks.
  return body.replace(/^\uFEFF+/gm, "");
}

/** Runs a reader, and starts the message of any fault of the input with the place where it was found. */
export function within<T>(place: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) error.message = `${place}: ${error.message}`;
    throw error;
  }
}
