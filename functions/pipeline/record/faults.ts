/** Why work on an image stops, and how a record words what used up its retries. */
import type { Request } from "../messages.ts";

/** Nothing is wrong, but the request must be made again later. */
export class RetryLater extends Error {
  override name = "RetryLater";
  readonly #amendments: Partial<Request>;

  constructor(message: string, amendments: Partial<Request> = {}) {
    super(message);
    this.#amendments = amendments;
  }

  /** The request to make then. */
  amend(request: Request): Request {
    const strays = [...new Set([...(request.strays ?? []), ...(this.#amendments.strays ?? [])])];
    return { ...request, ...this.#amendments, strays: strays.length > 0 ? strays : undefined };
  }
}

export const STOPPED = "The function was stopped while it worked on the image: it timed out or ran out of memory.";

export function describeFault(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // The SDK's errors say most in their names.
  return (error.name === "Error" ? error.message : `${error.name}: ${error.message}`).slice(0, 500).toWellFormed();
}
