/**
 * Writes a reviewer's decision into the record, and has the function for uploads act on it. No other code writes one,
 * and only `grantReview` can reach this, so no other message approves an image.
 */

import { withStagedKey } from "../../specs/staging.ts";
import type { ImageState } from "../../storage/image-state.ts";
import type { ImagesTable } from "../../storage/images-table.ts";
import type { Review } from "../../storage/ledger.ts";
import type { Queue } from "../../storage/queues.ts";
import type { Request, ReviewMessage } from "../messages.ts";
import type { Invocation, Observer } from "../pipeline.ts";
import { clip } from "../record/conclusion.ts";
import { RetryLater } from "../record/faults.ts";
import { newLease } from "../record/lease.ts";
import { edit } from "../record/state.ts";
import { hasNewDecision } from "./review.ts";
import { isIn } from "./state.ts";

export interface Reviewing {
  readonly images: ImagesTable;
  readonly createdQueue: Queue<Request>;
  readonly observer: Observer;
  readonly now: () => number;
}

/** Says whether the upload at this key was waiting. The first decision stands. */
async function decideAt(reviewing: Reviewing, key: string, message: ReviewMessage, invocation: Invocation) {
  const { images, createdQueue, now } = reviewing;
  const isWaiting = (image?: ImageState) => image?.record.etag === message.etag && isIn(image, "pending");
  if (!isWaiting(await images.find(key))) return false;

  const lease = newLease(now(), invocation);
  const held = await images.acquire(key, lease, now(), true);
  if (!held) throw new RetryLater("Another worker has the image.");
  const { lease: _, ...image } = held;
  const review: Review =
    message.decision === "approve" ? { decision: "approve" } : { decision: "reject", reason: clip(message.reason) };
  const isFirst = isWaiting(image) && !hasNewDecision(image);
  await images.save(isFirst ? edit(image, { review }, { status: "processing" }) : image, lease.owner);
  await createdQueue.send({ key, decided: true });
  return isWaiting(image);
}

export async function recordDecision(
  reviewing: Reviewing,
  message: ReviewMessage,
  invocation: Invocation,
): Promise<void> {
  const { key, etag, decision } = message;
  for (const candidate of withStagedKey(key)) {
    if (await decideAt(reviewing, candidate, message, invocation))
      return reviewing.observer.info("A decision is recorded", { key: candidate, etag, decision });
  }
  reviewing.observer.warn("A decision is dropped, since no upload with its ETag is waiting", { key, etag, decision });
}
