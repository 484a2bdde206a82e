import { Worker } from "node:worker_threads";
import { toProblem } from "../problems.js";
import type { Calls, FromSandbox, Remote, TaskEnd, ToSandbox } from "./messages.js";

const send = (message: FromSandbox) => process.send?.(message);

/** The life of a sandbox process: it performs the tasks that its parent sends, one at a time. */
export function serve<Task, C extends Calls>(perform: (task: Task, parent: Remote<C>) => Promise<unknown>): void {
  const [parentPid, mostBytes] = process.argv.slice(2).map(Number);
  new Worker(new URL("./watchdog.js", import.meta.url), { workerData: { parentPid, mostBytes }, execArgv: [] }).unref();
  // A signal to the whole process group asks the parent to drain, which it needs us for.
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});

  const unanswered = new Map<number, (answer: unknown) => void>();
  let callId = 0;
  const call = (name: string, args: never[]) =>
    new Promise((resolve) => {
      unanswered.set(++callId, resolve);
      send({ type: "call", callId, name, args });
    });
  const parent = new Proxy({} as Remote<C>, {
    get:
      (_, name: string) =>
      (...args: never[]) =>
        call(name, args),
  });

  async function attempt(task: Task): Promise<TaskEnd<unknown>> {
    try {
      return { value: await perform(task, parent) };
    } catch (thrown) {
      const problem = toProblem(thrown);
      return { problem, fault: problem.status === 500 ? String((thrown as Error).stack ?? thrown) : undefined };
    }
  }

  process.on("message", async (message: ToSandbox) => {
    if ("callId" in message) {
      unanswered.get(message.callId)?.(message.answer);
      unanswered.delete(message.callId);
      return;
    }
    const end = await attempt(message.task as Task);
    unanswered.clear();
    send({ type: "done", end, residentBytes: process.memoryUsage.rss() });
  });
  send({ type: "ready" });
}
