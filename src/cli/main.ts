#!/usr/bin/env node
import { Command } from "commander";
import { VERSION } from "../version.js";
import { messageFor } from "./flag-faults.js";

// A command's file imports its heavy modules inside its action, so that every other command starts fast.
const commands: Promise<{ register(program: Command): void }>[] = [
  // One line a command, in the order of the help.
  import("./retrieve.js"),
  import("./series.js"),
  import("./rinex.js"),
  import("./experiment.js"),
  import("./verify.js"),
  import("./serve.js"),
  import("./api.js"),
  import("./worker.js"),
  import("./prune.js"),
  import("./submit.js"),
  import("./watch.js"),
];

const program = new Command("raysonde")
  .description("Refractivity, humidity and precipitable water from GNSS passes near the horizon")
  .version(VERSION)
  .addHelpText("after", "\nExample:\n  raysonde retrieve examples/esbjerg.json");

// A reader such as `head` may close the pipe before the output ends.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

let running: Command | undefined;
program.hook("preAction", (_, command) => {
  running = command;
});

try {
  for (const command of await Promise.all(commands)) command.register(program);
  await program.parseAsync();
} catch (error) {
  const message = messageFor(error, running);
  console.error(`raysonde: ${message.replace(/\s*\p{Cc}[\s\p{Cc}]*/gu, " ")}`);
  process.exitCode ||= 1;
}
