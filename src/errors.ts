/** The run cannot be done because of its input. The message is one line that names the cause. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

/** The analysis of one function would pass a stated limit. The message says which. */
export class LimitError extends Error {
  override readonly name = "LimitError";
}

/** Ends an analysis whose answer is no longer wanted. Nothing takes it for a failure. */
export class Cancellation extends Error {
  override readonly name = "AbortError";
}
