/** Deletes all the versions of one key. */

import { DeleteObjectCommand, HeadObjectCommand, type S3Client } from "@aws-sdk/client-s3";
import { inParallel } from "../../../functions/pipeline/for-clients.ts";
import { statusOf } from "../../../functions/storage/aws.ts";
import { type Version, versionsOf } from "../history/versions.ts";

export interface Lock {
  /** Absent under a legal hold, which has no end. */
  until?: Date;
}

/** `undefined` if the version is not locked, or if that can't be told. */
async function lockOf(
  s3: S3Client,
  object: { Bucket: string; Key: string; VersionId: string },
): Promise<Lock | undefined> {
  const head = await s3.send(new HeadObjectCommand(object)).catch(() => undefined);
  if (head?.ObjectLockLegalHoldStatus === "ON") return {};
  return head?.ObjectLockRetainUntilDate && { until: head.ObjectLockRetainUntilDate };
}

/**
 * The current version goes last, or an older one would take its place if this were stopped. Where Object Lock keeps a
 * version, a delete marker stays above it.
 */
async function deleteListed(s3: S3Client, Bucket: string, Key: string): Promise<{ deleted: Version[]; locks: Lock[] }> {
  const [current, ...older] = await versionsOf(s3, Bucket, Key);
  const deleted: Version[] = [];
  const locks: Lock[] = [];

  async function remove(version: Version): Promise<void> {
    const object = { Bucket, Key, VersionId: version.version };
    try {
      await s3.send(new DeleteObjectCommand(object));
      deleted.push(version);
    } catch (error) {
      const lock = statusOf(error) === 403 && (await lockOf(s3, object));
      if (!lock) throw error;
      locks.push(lock);
    }
  }

  await inParallel(older, remove);
  if (!current || (current.deleted && locks.length > 0)) return { deleted, locks };
  const hide = () => s3.send(new DeleteObjectCommand({ Bucket, Key }));
  const isHidden = locks.length > 0 && (await hide());
  await remove(current);
  if (locks.length > 0 && !isHidden) await hide();
  return { deleted, locks };
}

/** It lists again until nothing is left, since an edit or a fetch of a URL writes without the image's lease. */
export async function deleteVersions(s3: S3Client, bucket: string, key: string): ReturnType<typeof deleteListed> {
  const first = await deleteListed(s3, bucket, key);
  if (first.deleted.length === 0 || first.locks.length > 0) return first;
  const { deleted, locks } = await deleteVersions(s3, bucket, key);
  return { deleted: [...first.deleted, ...deleted], locks };
}
