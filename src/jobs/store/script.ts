import { createHash, randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Redis } from "ioredis";
import { keyOf, PREFIX } from "../redis/connection.js";
import { PIECE_BYTES, stageValue } from "./values.js";

type Reply = Buffer | number | null | Reply[];

/** A file of `lua/`, with each file that it includes put in once. */
function source(name: string, included = new Set<string>()): string {
  if (included.has(name)) return "";
  included.add(name);
  const text = readFileSync(new URL(`lua/${name}.lua`, import.meta.url), "utf8");
  return text.replace(/^--@include (\S+)/gm, (_, part) => source(part, included));
}

/** JSON, with bytes as further arguments or, where they are large, as keys to be filled beforehand. */
function encode(input: object) {
  const inline: Buffer[] = [];
  const staged = new Map<string, Buffer>();
  function plain(value: unknown): unknown {
    if (Buffer.isBuffer(value)) {
      if (value.length <= PIECE_BYTES) return { argument: 1 + inline.push(value) };
      const key = keyOf("staged", randomUUID());
      staged.set(key, value);
      return { staged: key };
    }
    // Lua's JSON refuses half of a surrogate pair.
    if (typeof value === "string") return value.replace(/\p{Surrogate}/gu, "\uFFFD");
    if (Array.isArray(value)) return value.map(plain);
    if (typeof value !== "object" || value === null) return value ?? undefined;
    return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, plain(field)]));
  }
  const json = JSON.stringify({ ...(plain(input) as object), prefix: PREFIX, stagedKeys: [...staged.keys()] });
  return { json, inline, staged };
}

/** A script of `lua/`, which Redis runs as one step, as a function of its named inputs. Text comes back as bytes. */
export function script<T extends Reply>(name: string): (redis: Redis, input: object) => Promise<T> {
  const lua = source("common") + source(name);
  const command = `raysonde${createHash("sha1").update(lua).digest("hex")}`;
  return async (redis, input) => {
    if (!(command in redis)) redis.defineCommand(command, { lua, numberOfKeys: 0 });
    const commands = redis as unknown as Record<string, (...args: (string | Buffer)[]) => Promise<T>>;
    const { json, inline, staged } = encode(input);
    try {
      for (const [key, bytes] of staged) await stageValue(redis, key, bytes);
      return await commands[`${command}Buffer`](json, ...inline);
    } finally {
      if (staged.size) redis.unlink(...staged.keys()).catch(() => {});
    }
  };
}
