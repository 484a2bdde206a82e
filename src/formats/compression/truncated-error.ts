import { InputError } from "../../errors.js";

/** A packed file that ends early. All that came before the cut has been handed over by the time this is thrown. */
export class TruncatedError extends InputError {
  override readonly name: string = "TruncatedError";
}
