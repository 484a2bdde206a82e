import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import type { RedisOptions } from "ioredis";
import type { Settings } from "../settings.js";

// WHATWG URL cannot hold a list of hosts, which a Sentinel address needs.
const ADDRESS = /^redis(s?)(\+sentinel)?:\/\/(?:([^:@]*)(?::(.*))?@)?([^@/?]+)(?:\/([^?@]*))?$/;
const HOST = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;

// The URL may hold a password, so no message repeats it.
const malformed = () =>
  new Error(
    "REDIS_URL is not of the form redis[s]://[user:password@]host[:port][/db], " +
      "redis[s]+sentinel://[user:password@]host:port,host:port/master[/db] or unix:///path.",
  );

function endpoint(text: string, defaultPort: number): { host: string; port: number } {
  const [match, ipv6, name, port = defaultPort] = HOST.exec(text) ?? [];
  if (!match || Number(port) > 65_535) throw malformed();
  return { host: ipv6 ?? name, port: Number(port) };
}

function unescaped(text: string | undefined): string | undefined {
  try {
    return text ? decodeURIComponent(text) : undefined;
  } catch {
    throw malformed();
  }
}

/** Where Redis is and how to sign in, as options for the client. */
export function redisAddress({ url, sentinelPassword, caFile, certFile, keyFile }: Settings["redis"]): RedisOptions {
  if (!url)
    throw new Error("Set REDIS_URL, as in redis://127.0.0.1:6379, or run `raysonde serve`, which starts a Redis.");
  if (url.startsWith("unix://")) return { path: url.slice("unix://".length) };
  const [match, secure, sentinel, username, password, hosts, path = ""] = ADDRESS.exec(url) ?? [];
  if (!match) throw malformed();

  const segments = path.split("/").filter(Boolean);
  const name = sentinel && segments.shift();
  const db = segments.join("/") || "0";
  if (!/^\d+$/.test(db) || (sentinel && !name)) throw malformed();

  const read = (file?: string) => (file ? readFileSync(file) : undefined);
  const tls = secure ? { ca: read(caFile), cert: read(certFile), key: read(keyFile) } : undefined;
  const common = { username: unescaped(username), password: unescaped(password), db: Number(db), tls };
  if (!sentinel) {
    const { host, port } = endpoint(hosts, 6379);
    // Hosted servers share addresses, and tell their clients apart by this name.
    return { ...common, host, port, tls: tls && { ...tls, servername: isIP(host) ? undefined : host } };
  }
  return {
    ...common,
    name,
    sentinels: hosts.split(",").map((host) => endpoint(host, 26_379)),
    sentinelPassword,
    sentinelTLS: tls,
    enableTLSForSentinelMode: Boolean(tls),
  };
}
