/** Finds all that is stored for some keys or under a prefix, a page at a time. */

import { inParallel } from "../../../functions/pipeline/for-clients.ts";
import type { ImageRecord } from "../../../functions/specs/image-record.ts";
import { stagedKey, withStagedKey } from "../../../functions/specs/staging.ts";
import { isTaken, takenUnder } from "../../../functions/specs/upload-prefixes.ts";
import { checkKey, listOf, named } from "../arguments.ts";
import type { Connection } from "../connection/connection.ts";
import { badInput } from "../error.ts";
import { historiesUnder, versionsOf } from "../history/versions.ts";
import { hashedKeys, hashesOf } from "./hashes.ts";
import { countVersions, type ErasureCounts, noCounts } from "./receipt.ts";

export type ErasureScope = string | readonly string[] | { prefix: string };

type CheckedScope = { keys: string[] } | { prefix: string };

export function checkScope(scope: ErasureScope): CheckedScope {
  if (typeof scope === "string" || Array.isArray(scope)) {
    return { keys: [...new Set(listOf(scope as string | string[]).map(checkKey))] };
  }
  const { prefix } = (scope ?? {}) as { prefix?: unknown };
  if (typeof prefix !== "string" || prefix.trim() === "") {
    throw badInput("erase takes keys, or a prefix that is not empty. An empty one would erase every image.");
  }
  return { prefix: checkKey(prefix) };
}

/** A shared bucket's other objects are not ours to destroy. One that has a record was ours before its folder was dropped. */
export async function requireOurs({ uploadPrefixes, images }: Connection, keys: readonly string[]): Promise<void> {
  for (const key of keys.filter((one) => !isTaken(uploadPrefixes, one))) {
    if (await images.find(key)) continue;
    throw badInput(`${named(key)} is outside this deployment's uploadPrefixes, so nothing was erased.`);
  }
}

export const isUnder = (prefix: string, key: string): boolean =>
  key.startsWith(prefix) || key.startsWith(stagedKey(prefix));

export const bucketsOf = ({ deployment }: Connection) =>
  [
    ["uploads", deployment.uploadsBucket],
    ["quarantine", deployment.quarantineBucket],
  ] as const;

/** Staged keys come first, so that nothing moves into a key that has been erased. */
export async function* objectsUnder(connection: Connection, prefix: string) {
  for (const [bucket, name] of bucketsOf(connection)) {
    for (const folder of withStagedKey(prefix)
      .reverse()
      .flatMap((one) => takenUnder(connection.uploadPrefixes, one))) {
      for await (const page of historiesUnder(connection.s3, name, folder)) yield { bucket, page };
    }
  }
}

/** A detached image, and an upload that a rule removed, may have nothing but a record. */
export async function* recordsUnder({ images }: Connection, prefix: string): AsyncGenerator<ImageRecord[]> {
  let cursor: string | undefined;
  do {
    const page = await images.scan(cursor);
    yield page.images.map(({ record }) => record).filter(({ id }) => isUnder(prefix, id));
    cursor = page.next;
  } while (cursor !== undefined);
}

/** What an erasure would remove. */
export async function countScope(connection: Connection, scope: CheckedScope): Promise<ErasureCounts> {
  const counts = noCounts();
  function countRecord(record: ImageRecord | undefined): void {
    counts.records += record ? 1 : 0;
    counts.renditions += record?.renditions.length ?? 0;
  }
  if ("keys" in scope) {
    await inParallel([...new Set(scope.keys.flatMap(withStagedKey))], async (key) => {
      for (const [bucket, name] of bucketsOf(connection))
        countVersions(counts, bucket, { key, versions: await versionsOf(connection.s3, name, key) });
      countRecord((await connection.images.find(key))?.record);
      const { length } = await hashesOf(connection, key);
      counts.hashes += length;
    });
    return counts;
  }
  for await (const { bucket, page } of objectsUnder(connection, scope.prefix))
    for (const one of page) countVersions(counts, bucket, one);
  for await (const page of recordsUnder(connection, scope.prefix)) page.forEach(countRecord);
  for await (const keys of hashedKeys(connection))
    counts.hashes += keys.filter((key) => isUnder(scope.prefix, key)).length;
  return counts;
}
