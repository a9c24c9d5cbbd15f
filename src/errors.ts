/** Something that the user gave is wrong. The message says where, what and how to mend it. */
export class InputError extends Error {
  override name = "InputError";
}

/** A run or a read could not go on, for a cause that the message names. */
export class RunError extends Error {
  override name = "RunError";
}
