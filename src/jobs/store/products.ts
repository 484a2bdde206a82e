import type { Redis } from "ioredis";
import type { NamedPage } from "../../schemas/listing.js";
import type { StoredProduct } from "../../schemas/stored-products.js";
import { keyOf } from "../redis/connection.js";
import { piecesOf, type StoredFile } from "./files.js";
import type { PackedProduct } from "./outcome.js";
import { nameRange, pageByName } from "./paging.js";
import { isoTime, timeMs } from "./record.js";
import { script } from "./script.js";

export type ProductRecord = StoredProduct & { file: StoredFile };

const listScript = script<Buffer[]>("list-products");
const deleteScript = script<number>("delete-product");

const STEP = 500;

/** An id starts with the end of the product's span, so that the order of ids is one of time. */
export const idStart = (endMs?: number): string =>
  endMs === undefined ? "timeless" : isoTime(endMs).slice(0, 16).replace(/\W/g, "");

export const published = ({ file, ...product }: ProductRecord): StoredProduct => product;

export const packProduct = (product: ProductRecord): PackedProduct => ({
  id: product.id,
  description: JSON.stringify(product),
  pieces: piecesOf([product.file]),
  toMs: product.end === undefined ? undefined : timeMs(product.end),
  expiresMs: product.expiresAt === undefined ? undefined : timeMs(product.expiresAt),
});

export async function listProducts(
  redis: Redis,
  owner: string,
  limit: number,
  cursor?: string,
): Promise<NamedPage<ProductRecord>> {
  const found = await listScript(redis, { owner, ...nameRange(limit, cursor) });
  return pageByName(
    found.map((json): ProductRecord => JSON.parse(String(json))),
    limit,
    ({ id }) => id,
  );
}

/** Those whose span meets this one, and those without a span. */
export async function productsFor(redis: Redis, owner: string, fromMs: number, toMs: number): Promise<ProductRecord[]> {
  const found: ProductRecord[] = [];
  for (let cursor: string | undefined = idStart(fromMs); cursor; ) {
    const page: NamedPage<ProductRecord> = await listProducts(redis, owner, STEP, cursor);
    found.push(...page.items.filter(({ start }) => start === undefined || timeMs(start) <= toMs));
    cursor = page.cursor;
  }
  return found;
}

export async function getProduct(redis: Redis, owner: string, id: string): Promise<ProductRecord | undefined> {
  const json = await redis.hget(keyOf("products", owner), id);
  return json ? JSON.parse(json) : undefined;
}

export const deleteProduct = async (redis: Redis, owner: string, id: string): Promise<boolean> =>
  (await deleteScript(redis, { owner, id })) === 1;
