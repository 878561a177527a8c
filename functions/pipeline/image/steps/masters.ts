/** How a master that `process` made is known again at another key, where it has no record. */
import { haveSameRules } from "../../../rules/cascade.ts";
import { SHOWN_EVERYWHERE } from "../../../specs/formats.ts";
import type { ImageError, ImageFacts } from "../../../specs/image-record.ts";
import { isStaged, stagedKey } from "../../../specs/staging.ts";
import { inParallel } from "../../parallel.ts";
import type { Invocation, Stores } from "../../pipeline.ts";
import { RetryLater } from "../../record/faults.ts";
import type { Lease } from "../../record/lease.ts";
import { noteMastersListed } from "../../record/state.ts";
import { newEventIn } from "../decide/arrival.ts";
import type { View } from "../view.ts";

const RESERVE_MS = 60_000;

/** Whether these bytes are a master made under the same rules, or were accepted at this key's staged key. */
export async function recognise(
  { hashes }: Stores,
  view: View,
  sha256: string,
): Promise<"master" | "staged" | undefined> {
  const { catalog, upload, policy, image } = view;
  const event = newEventIn(view);
  const mayHaveMoved = event
    ? event.copy
    : image.ledger.verdict === undefined || image.ledger.verdict.state === "heldByRule";
  if (!policy.process && !mayHaveMoved) return undefined;
  const keys = await hashes.keysWith(sha256);
  if (policy.process && keys.some((key) => !isStaged(key) && haveSameRules(catalog, key, upload.key))) return "master";
  return mayHaveMoved && keys.includes(stagedKey(upload.key)) ? "staged" : undefined;
}

/**
 * Whether a rejected picture could be a master that nothing vouches for, as when an earlier deployment made it and a
 * copy dropped its metadata. A plain upload never is, and nor is a large one that is over the size rule.
 */
export function mayBeMaster(view: View, facts: ImageFacts, errors: readonly ImageError[]): boolean {
  const { process } = view.policy;
  const event = newEventIn(view);
  if (!process || (process.formats[0] ?? facts.format) !== facts.format) return false;
  if (process.autoFormat && !SHOWN_EVERYWHERE.some((format) => format === facts.format)) return false;
  return !event || event.copy || (event.inParts === true && errors.every(({ rule }) => rule !== "size"));
}

/** Brings the hashes table up to date with a record. */
export async function listMasters({ hashes }: Stores, lease: Lease): Promise<void> {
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
