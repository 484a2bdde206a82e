import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { readSettings } from "../src/jobs/settings.js";

const { services } = parse(readFileSync("docker-compose.yml", "utf8"), { merge: true });
/** The host's values of these would make no sense inside a container. */
const SET_BY_THE_IMAGE = /^ENV (.*)/m.exec(readFileSync("Dockerfile", "utf8"))[1].match(/\w+(?==)/g);

function settingNames() {
  const names = new Set();
  readSettings(new Proxy({}, { get: (_, name) => void names.add(name) }));
  return [...names].filter((name) => !SET_BY_THE_IMAGE.includes(name));
}

test.each(["api", "worker"])(
  "Compose passes every setting, and no other, on to the %s under its own name",
  (service) => {
    const { environment } = services[service];
    expect(settingNames()).toContain("RAYSONDE_API_KEYS");
    expect(settingNames().filter((name) => !(name in environment))).toEqual([]);
    expect(Object.keys(environment).filter((name) => !settingNames().includes(name))).toEqual([]);
    for (const [name, value] of Object.entries(environment)) expect(value).toMatch(new RegExp(`^\\$\\{${name}:?-.*}$`));
  },
);

test("with nothing set, Compose's values are valid and change only what they must", () => {
  const values = Object.entries(services.api.environment).map(([name, value]) => [name, /-(.*)}$/.exec(value)[1]]);
  const given = values.filter(([, value]) => value);
  const settings = readSettings(Object.fromEntries(values));
  expect(settings).toEqual(readSettings(Object.fromEntries(given)));
  expect(new URL(settings.redis.url).hostname).toBe("redis");
});

test("every container's log is limited", () => {
  for (const { logging } of Object.values(services)) {
    expect(logging.options).toEqual({ "max-size": expect.stringMatching(/^\d+m$/), "max-file": expect.any(String) });
  }
});
