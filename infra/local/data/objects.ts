/** Keeps the buckets' versions in a journal, with their metadata, tags, ETags and times. */
import type { FauxqsApp, S3Store, StoredObject } from "../fauxqs.ts";
import type { Tagging } from "../s3/tagging.ts";
import { type Change, NULL_ID, type Versions } from "../s3/versions.ts";
import { type Journal, type JournalEntry, latestOf } from "./journal.ts";

export interface Buckets {
  s3: S3Store;
  tagging: Tagging;
  versions: Versions;
}

/** Gives the entries that are still needed. No event is sent for a restored object. */
export function restoreObjects(journal: Journal, { s3, tagging, versions }: Buckets): JournalEntry[] {
  const versioned = latestOf(journal.entries, "versioning", ({ bucket }) => bucket).filter(({ enabled }) => enabled);
  for (const { bucket } of versioned) {
    s3.createBucket(bucket);
    versions.enable(bucket);
  }
  // These are in the order of each version's first entry, so the oldest comes first.
  const stored = latestOf(
    journal.entries,
    "object",
    ({ bucket, key, versionId = NULL_ID }) => `${bucket}/${key}/${versionId}`,
  ).filter(({ object, deletedAt }) => object || deletedAt);
  for (const { bucket, key, versionId: id = NULL_ID, object, deletedAt = "", body = "", tags = "" } of stored) {
    s3.createBucket(bucket);
    if (!object) {
      versions.restore({ bucket, key }, { id, deletedAt: new Date(deletedAt) });
      continue;
    }
    const restored = {
      ...object,
      body: journal.readBody(body),
      lastModified: new Date(String(object.lastModified)),
    } as StoredObject;
    versions.restore({ bucket, key }, { id, object: restored });
    tagging.restore(restored, tags);
  }
  return [...versioned, ...stored];
}

function entryOf(change: Change, journal: Journal, { tagging, versions }: Buckets): JournalEntry {
  if (change.key === undefined) return { type: "versioning", ...change, enabled: versions.isVersioned(change.bucket) };
  const version = versions.find(change);
  if (!version?.object) return { type: "object", ...change, deletedAt: version?.deletedAt.toISOString() };
  const { body, ...object } = version.object;
  return { type: "object", ...change, object, body: journal.writeBody(body), tags: tagging.of(version.object) };
}

/**
 * Gives the function that starts the recording. A change is written just before its answer is sent, so this must be
 * called after the hook that gives a new object its tags is added.
 */
export function recordObjects(journal: Journal, app: FauxqsApp, buckets: Buckets): () => void {
  const changes: Change[] = [];
  app.addHook("onSend", (_, __, payload, done) => {
    for (const change of changes.splice(0)) journal.append(entryOf(change, journal, buckets));
    done(null, payload);
  });
  return () => buckets.versions.onChange((change) => changes.push(change));
}
