/** Keeps the hashes table in step with the images' records. */

import type { ImageState } from "../../storage/image-state.ts";
import { inParallel } from "../parallel.ts";
import type { Invocation, Stores } from "../pipeline.ts";
import { RetryLater } from "../record/faults.ts";
import type { Lease } from "../record/lease.ts";
import { noteMastersListed } from "./state.ts";

const RESERVE_MS = 60_000;

export const hasUnlistedHashes = ({ ledger }: ImageState): boolean =>
  ledger.master?.state === "stored" || ledger.formerMasters !== undefined;

/** Brings the hashes table up to date with a record. */
export async function listHashes({ hashes }: Stores, lease: Lease): Promise<void> {
  if (!hasUnlistedHashes(lease.image)) return;
  const {
    record,
    ledger: { master, formerMasters = [] },
  } = lease.image;
  for (const sha256 of formerMasters) if (sha256 !== master?.sha256) await hashes.addExpiring(sha256, record.id);
  if (master?.state === "stored") await hashes.add(master.sha256, record.id);
  lease.image = noteMastersListed(lease.image);
}

/** Format version 1 knew a master only by its record. The first copy that may be of one has them all listed, once. */
export async function listEarlierMasters({ hashes, images }: Stores, invocation: Invocation): Promise<void> {
  for (let progress = await hashes.progress(); !progress.done; ) {
    const page = await images.scan(progress.cursor);
    await inParallel(page.images, async ({ record, ledger: { master } }) => {
      if (master?.state === "stored") await hashes.add(master.sha256, record.id);
    });
    progress = { done: page.next === undefined, cursor: page.next };
    await hashes.setProgress(progress);
    if (!progress.done && invocation.remainingMs() < RESERVE_MS)
      throw new RetryLater("Masters are being listed.", { deferrals: 0 });
  }
}
