#!/usr/bin/env node
import { Command } from "commander";
import { VERSION } from "../version.js";
import { messageFor } from "./flag-faults.js";

// A command's file imports its heavy modules inside its action, so that every other command starts fast.
const commands: Promise<{ register(program: Command): void }>[] = [
  // One line a command, in the order of the help.
  import("./commands/retrieve.js"),
  import("./commands/series.js"),
  import("./commands/rinex.js"),
  import("./commands/experiment.js"),
  import("./commands/verify.js"),
  import("./commands/serve.js"),
  import("./commands/api.js"),
  import("./commands/worker.js"),
  import("./commands/prune.js"),
  import("./commands/submit.js"),
  import("./commands/watch.js"),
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
