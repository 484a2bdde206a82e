import { InputError } from "../errors.js";

/** Every number of a result passes through here: seven digits hold all that is known, and none may be NaN. */
export function tidy(x: number): number {
  if (!Number.isFinite(x))
    throw new InputError("No possible air fits these values: they contradict each other or the station's place.");
  const size = Math.abs(x);
  if (size < 1e-12) return 0;
  let scale = size < 1 ? 1e7 : size < 1000 ? 1e4 : 1;
  while (size * scale < 1e6) scale *= 10;
  return Math.round(x * scale) / scale;
}
