/** Apart from its schema, so that the command line can check a flag without loading TypeBox. */
export const CENTRE_PATTERN = "^[A-Z0-9_]{3,4}$";
