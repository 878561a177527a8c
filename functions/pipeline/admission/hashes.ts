/** Keeps the hashes table in step with the images' records. */
import { stagedKey } from "../../specs/staging.ts";
import type { ImageState } from "../../storage/image-state.ts";
import type { Ledger } from "../../storage/ledger.ts";
import { inParallel } from "../parallel.ts";
import type { Invocation, Stores } from "../pipeline.ts";
import type { Lease } from "../record/lease.ts";
import { noteHashesListed } from "./state.ts";

const usedVoucherIn = ({ presence, voucher, usedVoucher }: Ledger) => (presence !== "stored" && voucher) || usedVoucher;

export const hasUnlistedHashes = ({ ledger }: ImageState): boolean =>
  ledger.master?.state === "stored" || ledger.formerMasters !== undefined || usedVoucherIn(ledger) !== undefined;

export async function listHashes({ hashes }: Stores, lease: Lease): Promise<void> {
  if (!hasUnlistedHashes(lease.image)) return;
  const { record, ledger } = lease.image;
  const { master, formerMasters = [] } = ledger;
  const used = usedVoucherIn(ledger);
  for (const sha256 of formerMasters) if (sha256 !== master?.sha256) await hashes.addFormerMaster(sha256, record.id);
  if (master?.state === "stored") await hashes.add(master.sha256, record.id);
  if (used && used !== (ledger.presence === "stored" && ledger.voucher))
    await hashes.expire(used, stagedKey(record.id));
  lease.image = noteHashesListed(lease.image);
}

const RESERVE_MS = 60_000;

/**
 * Format version 1 knew a master only by its record, so the backfill function lists them all, once. Each copy that
 * waits for that asks again, and the listing goes on from where it stopped.
 */
export async function listEarlierMasters({ hashes, images }: Stores, invocation: Invocation): Promise<void> {
  for (let progress = await hashes.progress(); !progress.done && invocation.remainingMs() > RESERVE_MS; ) {
    const page = await images.scan(progress.cursor);
    await inParallel(page.images, async ({ record, ledger: { master } }) => {
      if (master?.state === "stored") await hashes.add(master.sha256, record.id);
    });
    progress = { done: page.next === undefined, cursor: page.next };
    await hashes.setProgress(progress);
  }
}
