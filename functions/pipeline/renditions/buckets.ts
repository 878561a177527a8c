/** Deletes an image's files, and moves them between the public and the private bucket. It loads no image code. */

import { privateCacheControl } from "../../specs/access.ts";
import { inParallel } from "../parallel.ts";
import type { Writer } from "../pipeline.ts";
import { currentRenditions, noteKeys, noteRelocated, noteSurplusDeleted, surplusOf } from "../record/files.ts";
import type { Lease } from "../record/lease.ts";
import type { Relocation } from "./placement.ts";

export async function deleteFiles({ renditions, observer }: Writer, source: string, files: string[]): Promise<number> {
  const deleted = (await inParallel(files, (file) => renditions.remove(file, source))).filter(Boolean).length;
  if (deleted > 0) observer.measure("RenditionsDeleted", deleted);
  return deleted;
}

/** Deletes each file that the ledger doesn't vouch for. */
export async function deleteRenditions(writer: Writer, lease: Lease): Promise<void> {
  const surplus = surplusOf(lease.image);
  // The table must stop vouching for them first, or a spec or source that came back would be taken as done.
  if (currentRenditions(lease.saved).some(({ key }) => surplus.includes(key))) await lease.save();
  await deleteFiles(writer, lease.image.record.id, surplus);
  lease.image = noteSurplusDeleted(lease.image);
}

/** The old files are deleted at once, so that a slow render can't keep a public one up. */
export async function relocate(writer: Writer, lease: Lease, relocations: readonly Relocation[]): Promise<void> {
  if (relocations.length === 0) return;
  const { id: source } = lease.image.record;
  await lease.save(
    noteKeys(
      lease.image,
      relocations.map(({ to }) => to),
    ),
  );
  const moves = await inParallel(relocations, async ({ rendition, to, cacheControl }) => {
    const isCopied = await writer.renditions.copy(
      rendition.key,
      to,
      source,
      (old) => cacheControl ?? privateCacheControl(old),
    );
    return { from: rendition.key, to: isCopied ? to : undefined };
  });
  lease.image = noteRelocated(lease.image, moves);
  await deleteRenditions(writer, lease);
}
