import { InputError } from "../../errors.js";
import type { NamedBytes } from "../../formats/text/decode.js";
import { processRinex } from "../../gnss/process.js";
import { surveyFiles } from "../../gnss/survey.js";
import type { RinexOptions, RinexResult } from "../../schemas/rinex.js";
import type { RunContext } from "./context.js";

/** The work of a `rinex` job: the post's files, with the owner's products of the kinds that it lacks. */
export async function processWithProducts(
  posted: NamedBytes[],
  options: RinexOptions,
  context: RunContext,
): Promise<RinexResult> {
  const { span, kinds } = (await context.products.mayExist()) ? surveyFiles(posted) : { kinds: [] };
  const { products, flags } = span ? await context.products.serving(span, kinds) : { products: [], flags: [] };
  const files = [...posted];
  for (const { file } of products) files.push(await context.readFile(file));
  const storedBackgrounds: NamedBytes[] = [];
  for (const { file } of span ? await context.products.backgrounds(span) : [])
    storedBackgrounds.push(await context.readFile(file));
  try {
    const result = processRinex(files, options, {
      prior: context.prior,
      onProgress: context.onProgress,
      storedBackgrounds,
      usesOwnSondes: true,
    });
    result.flags.push(...flags);
    return result;
  } catch (error) {
    if (error instanceof InputError) for (const { detail } of flags) error.message += ` ${detail}`;
    throw error;
  }
}
