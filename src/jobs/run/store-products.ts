import { InputError, LimitError } from "../../errors.js";
import { unpackFiles } from "../../formats/compression/unpack.js";
import type { NamedBytes } from "../../formats/text/decode.js";
import { describeProduct } from "../../gnss/products/describe.js";
import type { ProductsResult } from "../../schemas/stored-products.js";
import { published } from "../store/products.js";
import type { RunContext } from "./context.js";

const NO_PRODUCT = "It holds no orbits, clocks, navigation messages, antennas or ocean loading.";

/** The work of a `products` job. One bad file spares the rest. */
export async function storeProducts(files: NamedBytes[], context: RunContext): Promise<ProductsResult> {
  const stored = new Map<string, ProductsResult["stored"][number]>();
  const skipped: ProductsResult["skipped"] = [];
  const skip = (name: string, { message }: Error) => skipped.push({ name, reason: message });
  for (const [i, given] of files.entries()) {
    for (const file of unpackFiles([given], { onFault: skip })) {
      try {
        const description = describeProduct(file);
        if (!description) throw new InputError(NO_PRODUCT);
        const product = await context.products.add(file, description, "post");
        stored.set(product.id, published(product));
      } catch (error) {
        if (!(error instanceof InputError) || error instanceof LimitError) throw error;
        skip(file.name, error);
      }
    }
    context.onProgress((i + 1) / files.length);
  }
  if (stored.size) return { stored: [...stored.values()], skipped };
  const causes = skipped.slice(0, 5).map(({ name, reason }) => ` ${JSON.stringify(name)}: ${reason}`);
  throw new InputError(`No file was stored.${causes.join("")}`);
}
