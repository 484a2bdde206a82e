// biome-ignore-all lint/suspicious/noControlCharactersInRegex: these are the first bytes of binary files
import { InputError } from "../../errors.js";

const EXPORT = "Export the sounding as text or BUFR.";

/** By how a file starts, read as Latin-1: what it is, and what to do. */
const KINDS: [RegExp, string, string?][] = [
  [/^.{0,200}GRIB...[\x01\x02]|^.{0,200}GRIB..\0\x02/s, "a model's fields in GRIB", "Give it as a background."],
  [/^.{4}Standard (Jet|ACE) DB/s, "a Vaisala DigiCORA archive (.dc3db), or another Access database", EXPORT],
  [/^GEMPAK DATA MANAGEMENT/, "a binary GEMPAK file", "List it as text with SNLIST."],
  [/^%PDF/, "a PDF"],
  [/^(\x89PNG|\xff\xd8\xff|GIF8)/, "a picture"],
  [/^\xd0\xcf\x11\xe0/, "an Excel or Word file", "Save it as CSV."],
  [/^.{20}.{0,40}RINEX VERSION|^.{60}CRINEX/, "a RINEX file"],
  [/<Row [^>]*(SoundingId|RadioRxTime)/, "part of a Vaisala MW41 archive (.mwx)", EXPORT],
  [/\b(TT|UU|XX)(AA|BB) +\d{4}[\d/]\s/, "a TEMP report in the alphanumeric code", "Fetch it from IGRA, or as BUFR."],
  [/^AVAPS-[TD]\d\d/m, "a raw AVAPS D-file", "Process it with ASPEN."],
  [/^#\d{15}[\d ]{8}$/m, "IGRA version 1", "Fetch IGRA 2."],
  [/^\s*\d+[ ,]+(1001|2110|2160)\s*\n/, "a NASA Ames file", "Give its columns a line of names and units."],
];

/** The refusal of a file that no reader took, by name where it is known. */
export function unreadError(bytes: Uint8Array, otherwise?: InputError): InputError {
  const head = Buffer.from(bytes.subarray(0, 4000)).toString("latin1").replaceAll("\r", "");
  if (/Unable to retrieve the data|Can't get .* Observations|Sorry, the server is too busy/i.test(head)) {
    return new InputError("This is the archive's answer that it has no ascent to give.");
  }
  const [, name, advice = ""] = KINDS.find(([start]) => start.test(head)) ?? [];
  if (name) return new InputError(`This is ${name}, which is not read as soundings. ${advice}`.trimEnd());
  if (otherwise) return otherwise;
  return new InputError(
    /[^\s\0\xef\xbb\xbf\xfe\xff]/.test(head)
      ? "Not radiosonde data: expected IGRA 2, FSL, SPC, BUFR, netCDF, JSON, or a table that names pressure and temperature."
      : "The file is empty.",
  );
}
