#!/usr/bin/env node
import { Command } from "commander";
import { VERSION } from "../version.js";
import * as api from "./commands/api.js";
import * as experiment from "./commands/experiment.js";
import * as prune from "./commands/prune.js";
import * as retrieve from "./commands/retrieve.js";
import * as rinex from "./commands/rinex.js";
import * as series from "./commands/series.js";
import * as serve from "./commands/serve.js";
import * as submit from "./commands/submit.js";
import * as verify from "./commands/verify.js";
import * as watch from "./commands/watch.js";
import * as worker from "./commands/worker.js";
import { messageFor } from "./flag-faults.js";

// A command's file imports its heavy modules inside its action, so that every other command starts fast.
const COMMANDS = [retrieve, series, rinex, experiment, verify, serve, api, worker, prune, submit, watch];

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
  for (const command of COMMANDS) command.register(program);
  await program.parseAsync();
} catch (error) {
  const message = messageFor(error, running);
  console.error(`raysonde: ${message.replace(/\s*\p{Cc}[\s\p{Cc}]*/gu, " ")}`);
  process.exitCode ||= 1;
}
