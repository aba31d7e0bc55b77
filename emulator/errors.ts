/** A user's mistake: its message names the place and the cure, and is shown without a stack trace. */
export class InputError extends Error {
  override readonly name = "InputError";
}
