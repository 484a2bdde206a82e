import { plainFilesOf } from "../../background/files.js";
import { withBackgrounds } from "../../background/requests.js";
import { InputError } from "../../errors.js";
import { mayBeModel } from "../../formats/models/index.js";
import { isBufr } from "../../formats/soundings/bufr.js";
import { decodeText, type NamedBytes, within } from "../../formats/text/decode.js";
import { looksLikeJson, parseJson } from "../../formats/text/json.js";
import { checkSeriesRequest } from "../../validation/series.js";
import type { JobInput } from "../store/input.js";
import type { RunContext } from "./context.js";

/** A series is the only JSON here that has passes; radiosondes come as JSON too. */
function requestIn({ name, bytes }: NamedBytes): { options?: object } | undefined {
  if (mayBeModel(bytes) || isBufr(bytes)) return undefined;
  return within(name, () => {
    const text = decodeText(bytes);
    const value = looksLikeJson(text) && text.includes('"passes"') ? parseJson(text) : undefined;
    return typeof value === "object" && value !== null && "passes" in value
      ? (value as { options?: object })
      : undefined;
  });
}

/** A series that came in a form: its JSON is one of the files, and the others are its background. */
export async function uploadedSeries({ request: form, files }: JobInput, context: RunContext) {
  const all = [...plainFilesOf(files)].map((file) => ({ file, given: requestIn(file) }));
  const found = all.filter(({ given }) => given);
  if (found.length !== 1)
    throw new InputError(`Got ${found.length} files with the JSON of a series; expected one, beside its background.`);
  const [{ file, given }] = found;
  const { options } = form as { options?: object };
  const request = within(file.name, () =>
    checkSeriesRequest({ ...given, ...(options && { options: { ...given?.options, ...options } }) }),
  );
  const others = all.flatMap((one) => (one.given ? [] : [one.file]));
  const named = request.options?.prior;
  return {
    request: others.length ? withBackgrounds(request, others) : request,
    prior: context.prior ?? (named === undefined ? undefined : await context.priorNamed(named)),
  };
}
