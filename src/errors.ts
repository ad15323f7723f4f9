/** The run cannot be done because of its input. The message is one line that names the cause. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

/** The analysis of one function would pass a stated limit. The message says which. */
export class LimitError extends Error {
  override readonly name = "LimitError";
}
