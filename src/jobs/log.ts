import { type Logger, pino } from "pino";

export const createLog = (name: string, level: string): Logger =>
  pino({ name, level, timestamp: pino.stdTimeFunctions.isoTime });

const QUIET_MS = 10_000;

/**
 * A reporter for errors that repeat through an outage: each message once in a while.
 * Only the message is logged, as an error of the Redis client carries its command's arguments, passwords too.
 */
export function outageReporter(log: Logger): (error: Error) => void {
  const recent = new Set<string>();
  return (error) => {
    const reason = error.message || String((error as NodeJS.ErrnoException).code);
    if (recent.has(reason)) return;
    recent.add(reason);
    setTimeout(() => recent.delete(reason), QUIET_MS).unref();
    log.warn({ reason }, "trouble with Redis");
  };
}
