// A job that does nothing: the yardstick for what the queue, Redis and HTTP cost by themselves.
import { serveTasks } from "../dist/jobs/run/perform.js";

serveTasks(async () => ({ result: {} }));
