/** What the steps of one pass over an image share. */
import type { TimeLimits } from "../imaging/contract.ts";
import type { Invocation, Pipeline } from "./pipeline.ts";
import type { Lease } from "./record/lease.ts";
import type { Source } from "./source.ts";

export interface Work {
  readonly pipeline: Pipeline;
  readonly invocation: Invocation;
  readonly lease: Lease;
  readonly source: Source;
}

/** Enough to store what was rendered, and the record. */
const LONGEST_RESERVE_MS = 20_000;

export function timeLimitsOf({ remainingMs, specMs = Infinity }: Invocation): TimeLimits {
  const left = remainingMs();
  return { jobMs: specMs, totalMs: left - Math.min(LONGEST_RESERVE_MS, left / 6) };
}

/** An image is begun only while one of its specs could take all that it is allowed. */
export const hasTimeForAnImage = (invocation: Invocation): boolean =>
  timeLimitsOf(invocation).totalMs > (invocation.specMs ?? 0);
