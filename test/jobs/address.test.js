import { expect, test } from "vitest";
import { redisAddress } from "../../src/jobs/redis/address.js";

test.each([
  ["redis://cache", { host: "cache", port: 6379, db: 0, tls: undefined }],
  ["redis://cache:7000/", { host: "cache", port: 7000, db: 0 }],
  ["rediss://me:a%40b@[::1]:7000/3", { host: "::1", port: 7000, db: 3, username: "me", password: "a@b", tls: {} }],
  ["redis://:a/b+c@d=@cache", { host: "cache", username: undefined, password: "a/b+c@d=" }],
  ["rediss://cache", { tls: { servername: "cache" } }],
  ["unix:///run/redis.sock", { path: "/run/redis.sock" }],
  [
    "redis+sentinel://:pw@a,b:5000/main/1",
    {
      name: "main",
      db: 1,
      password: "pw",
      sentinels: [
        { host: "a", port: 26379 },
        { host: "b", port: 5000 },
      ],
    },
  ],
])("%s is read", (url, options) => {
  expect(redisAddress({ url })).toMatchObject(options);
});

test.each([
  "cache:6379",
  "redis://a,b",
  "redis://a:70000",
  "redis://a/db",
  "redis+sentinel://a",
  "redis://a?tls=1",
  "redis://:%@a",
])("%s is refused", (url) => {
  expect(() => redisAddress({ url })).toThrow(/not of the form/);
});
