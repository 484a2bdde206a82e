import { createHash, timingSafeEqual } from "node:crypto";
import { readFileSync } from "node:fs";
import { BlockList, isIPv6 } from "node:net";
import rateLimit from "@fastify/rate-limit";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { decodeText } from "../formats/text/decode.js";
import { ProblemError } from "../jobs/problems.js";
import type { Settings } from "../jobs/settings.js";

declare module "fastify" {
  interface FastifyRequest {
    /** Whose jobs and priors the request sees. */
    owner: string;
  }
}

/** The owner of everything in a service without keys. */
const LOCAL_OWNER = "local";
const SHORTEST_SAFE_KEY = 16;

interface Key {
  owner: string;
  digest: Buffer;
  short: boolean;
}

const sha256 = (text: string) => createHash("sha256").update(text).digest();

function parseKeys(source: string, text: string): Key[] {
  const entries = text.split(/[\s,]+/).filter(Boolean);
  if (!entries.length) throw new Error(`${source} holds no key. Give KEY or OWNER:KEY, parted by commas or lines.`);
  return entries.map((entry, i) => {
    const [, name, secret] = /^(?:([\w.-]{1,64}):)?([!-9;-~][!-~]*(?<!:))$/.exec(entry) ?? [];
    if (!secret) throw new Error(`Entry ${i + 1} of ${source} is not KEY or OWNER:KEY in printable ASCII.`);
    const owner = name ?? `key-${sha256(`owner ${secret}`).toString("hex", 0, 12)}`;
    return { owner, digest: sha256(secret), short: secret.length < SHORTEST_SAFE_KEY };
  });
}

function keysInFile(path: string): Key[] {
  let text: string;
  try {
    text = decodeText(readFileSync(path));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new Error(`Cannot read RAYSONDE_API_KEYS_FILE, ${path} (${code ?? message}).`);
  }
  return parseKeys("RAYSONDE_API_KEYS_FILE", text.replace(/(^|\s)#.*/gm, "$1"));
}

function isLoopback(host: string): boolean {
  const loopback = new BlockList();
  loopback.addSubnet("127.0.0.0", 8);
  loopback.addAddress("::1", "ipv6");
  return host === "localhost" || loopback.check(host, isIPv6(host) ? "ipv6" : "ipv4");
}

/** The service's keys. Throws if it would stand open to the network by accident. */
export function readKeys({ apiKeys, apiKeysFile, host, allowAnonymous }: Settings): Key[] {
  const keys = [
    ...(apiKeys ? parseKeys("RAYSONDE_API_KEYS", apiKeys) : []),
    ...(apiKeysFile ? keysInFile(apiKeysFile) : []),
  ];
  const owners = new Map(keys.map(({ digest, owner }) => [digest.toString("hex"), owner]));
  if (keys.some(({ digest, owner }) => owners.get(digest.toString("hex")) !== owner)) {
    throw new Error("The API keys give one key to two owners.");
  }
  if (keys.length || isLoopback(host) || allowAnonymous) return keys;
  throw new Error(`HOST=${host} is beyond loopback. Set RAYSONDE_API_KEYS, or RAYSONDE_ALLOW_ANONYMOUS=true.`);
}

export const ownersOf = (keys: Key[]): string[] =>
  keys.length ? [...new Set(keys.map(({ owner }) => owner))] : [LOCAL_OWNER];

function ownerOf(request: FastifyRequest, keys: Key[]): string {
  if (!keys.length) return LOCAL_OWNER;
  // Digests have one length and every key is tried, so the time taken tells nothing.
  const offered = sha256(/^Bearer +(\S+)$/i.exec(request.headers.authorization ?? "")?.[1] ?? "");
  return keys.reduce((found, { owner, digest }) => (timingSafeEqual(digest, offered) ? owner : found), "");
}

/** Puts every route of a scope behind the keys and the rate limit. */
export async function guard(app: FastifyInstance, keys: Key[], settings: Settings): Promise<void> {
  if (keys.some(({ short }) => short)) app.log.warn(`An API key has under ${SHORTEST_SAFE_KEY} characters.`);
  const { mostRequestsPerMinute: max } = settings;
  await app.register(rateLimit, {
    global: false,
    max,
    timeWindow: 60_000,
    keyGenerator: ({ owner, ip }) => (keys.length && owner ? owner : `address ${ip}`),
    errorResponseBuilder: () => new ProblemError("busy", `Past the limit of ${max} requests a minute.`),
  });

  app.decorateRequest("owner", "");
  app.addHook("onRequest", async (request) => {
    request.owner = ownerOf(request, keys);
  });
  app.addHook("onRequest", app.rateLimit());
  app.addHook("onRequest", async ({ owner, headers, method }, reply) => {
    reply.header("cache-control", "no-store");
    if (!owner) {
      reply.header("www-authenticate", "Bearer");
      throw new ProblemError("unauthorized", "Send a valid API key as Authorization: Bearer KEY.");
    }
    // Without this, any web page could post jobs to a service on its reader's own machine.
    if (headers["sec-fetch-site"] === "cross-site" && method !== "GET" && !keys.length) {
      throw new ProblemError("cross-site", "A service without keys takes no posts from other sites' pages.");
    }
  });
}
