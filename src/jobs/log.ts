import { type Logger, pino } from "pino";
import { DatabaseError } from "./redis/connection.js";

export const createLog = (name: string, level: string): Logger =>
  pino({ name, level, timestamp: pino.stdTimeFunctions.isoTime });

const QUIET_MS = 10_000;

/**
 * A reporter for errors that repeat through an outage: each message once in a while. One that cannot pass is fatal.
 * Only the message is logged, as an error of the Redis client carries its command's arguments, passwords too.
 */
export function outageReporter(log: Logger, onFatal: (error: Error) => void): (error: Error) => void {
  const recent = new Set<string>();
  return (error) => {
    if (error instanceof DatabaseError) return onFatal(error);
    const reason = error.message || String((error as NodeJS.ErrnoException).code);
    if (recent.has(reason)) return;
    recent.add(reason);
    setTimeout(() => recent.delete(reason), QUIET_MS).unref();
    log.warn({ reason }, "trouble with Redis");
  };
}
