export interface FieldError {
  /** JSON pointer to the field at fault; empty for the input as a whole. */
  pointer: string;
  detail: string;
}

/** A fault of the input: trying again cannot help. Its message is one line, fit to show to the user. */
export class InputError extends Error {
  override readonly name: string = "InputError";

  constructor(
    message: string,
    readonly errors: FieldError[] = [],
  ) {
    super(message);
  }

  static at(pointer: string, detail: string): InputError {
    return InputError.of([{ pointer, detail }]);
  }

  static of(errors: FieldError[]): InputError {
    const [{ pointer, detail }] = errors;
    const more = errors.length > 1 ? ` (and ${errors.length - 1} more)` : "";
    return new InputError(`${pointer ? `${pointer}: ` : ""}${detail}${more}`, errors);
  }
}

/** Input that is past a stated limit on size. */
export class LimitError extends InputError {
  override readonly name: string = "LimitError";
}
