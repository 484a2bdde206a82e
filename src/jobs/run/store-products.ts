import { BackgroundCutter } from "../../background/cut.js";
import { isBackgroundFile, plainFilesOf } from "../../background/files.js";
import { InputError, LimitError } from "../../errors.js";
import type { NamedBytes } from "../../formats/text/decode.js";
import { describeProduct } from "../../gnss/products/describe.js";
import type { ProductsResult } from "../../schemas/stored-products.js";
import { published } from "../store/products.js";
import type { RunContext } from "./context.js";
import type { Description } from "./products.js";

const NO_PRODUCT =
  "It holds no orbits, clocks, navigation messages, antennas, ocean loading, weather model or radiosondes.";

/** The work of a `products` job. One bad file spares the rest. */
export async function storeProducts(files: NamedBytes[], context: RunContext): Promise<ProductsResult> {
  const stored = new Map<string, ProductsResult["stored"][number]>();
  const skipped: ProductsResult["skipped"] = [];
  const skip = (name: string, { message }: Error) => skipped.push({ name, reason: message });
  const store = async (file: NamedBytes, description: Description) => {
    const product = await context.products.add(file, description, "post");
    stored.set(product.id, published(product));
  };
  const cutter = new BackgroundCutter(await context.products.places());
  for (const [i, given] of files.entries()) {
    for (const file of plainFilesOf([given], skip)) {
      try {
        const description = describeProduct(file);
        if (description) await store(file, description);
        else if (isBackgroundFile(file.bytes)) cutter.add(file);
        else throw new InputError(NO_PRODUCT);
      } catch (error) {
        if (!(error instanceof InputError) || error instanceof LimitError) throw error;
        skip(file.name, error);
      }
    }
    context.onProgress((i + 1) / files.length);
  }
  const models = cutter.finish();
  skipped.push(...models.skipped);
  for (const { start, end, ...file } of models.cuts) await store(file, { kind: "background", start, end, systems: [] });
  if (stored.size) return { stored: [...stored.values()], skipped };
  const causes = skipped.slice(0, 5).map(({ name, reason }) => ` ${JSON.stringify(name)}: ${reason}`);
  throw new InputError(`No file was stored.${causes.join("")}`);
}
