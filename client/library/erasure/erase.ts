/** Removes images for good. It keeps one page of keys in memory, and can be stopped and run again. */

import { allOf, eraseUnderLease, inParallel, type Writer } from "../../../functions/pipeline/for-clients.ts";
import { isOneOff } from "../../../functions/specs/one-off.ts";
import { appliesTo } from "../../../functions/specs/spec.ts";
import { withStagedKey } from "../../../functions/specs/staging.ts";
import { named } from "../arguments.ts";
import type { Connection } from "../connection/connection.ts";
import type { WaitOptions } from "../polling.ts";
import { poll } from "../polling.ts";
import { deleteHashes, hashedKeys } from "./hashes.ts";
import { deleteVersions } from "./objects.ts";
import {
  countVersions,
  type ErasureCounts,
  type ErasureReceipt,
  type Leftovers,
  noCounts,
  noteLocks,
  remainingAfter,
} from "./receipt.ts";
import {
  bucketsOf,
  checkScope,
  countScope,
  type ErasureScope,
  isUnder,
  objectsUnder,
  recordsUnder,
  requireOurs,
} from "./scope.ts";

export interface EraseOptions extends WaitOptions {
  /** Only counts what would be removed. */
  dryRun?: boolean;
  /** Called after each key, with the counts so far. */
  onProgress?(counts: ErasureCounts): void;
}

/** Longer than the lease of a worker that was killed. */
const BUSY_SECONDS = 400;
/** An archive that was being unpacked may have added entries behind the walk. */
const MAX_ROUNDS = 3;

const silent = () => {};

/** The SNS client is loaded only here, so that other applications don't pay for it. */
async function writerFor(connection: Connection): Promise<Writer> {
  const { aws, deployment, queue } = connection;
  const { eventsTopic } = await import("../../../functions/storage/topic.ts");
  return {
    ...connection,
    publish: eventsTopic(aws, deployment.topicArn),
    purgeQueue: deployment.purgeQueueUrl === undefined ? undefined : queue(deployment.purgeQueueUrl),
    observer: { info: silent, warn: silent, error: silent, measure: silent },
  };
}

export async function erase(
  connection: Connection,
  given: ErasureScope,
  options: EraseOptions = {},
): Promise<ErasureReceipt> {
  const scope = checkScope(given);
  if ("keys" in scope) await requireOurs(connection, scope.keys);
  if (options.dryRun) return { ...(await countScope(connection, scope)), remaining: [] };
  const { timeoutSeconds = BUSY_SECONDS, signal, onProgress } = options;
  const [writer, catalog] = await allOf([writerFor(connection), connection.catalog()]);
  const counts = noCounts();
  const leftovers: Leftovers = { specs: new Set(), locked: 0, lockedUntil: 0 };
  // Later rounds meet the same locked versions, so only the first counts them.
  let isFirstRound = true;

  async function eraseKey(key: string): Promise<void> {
    const eraser = {
      async objects() {
        for (const [bucket, name] of bucketsOf(connection)) {
          const { deleted, locks } = await deleteVersions(connection.s3, name, key);
          countVersions(counts, bucket, { key, versions: deleted });
          // Caches outlast the record of an image that was deleted earlier.
          for (const spec of deleted.length > 0 ? catalog.specs : [])
            if (appliesTo(spec, key)) leftovers.specs.add(spec.id);
          if (isFirstRound) noteLocks(leftovers, locks);
        }
      },
      async hashes(known: readonly string[]) {
        const deleted = await deleteHashes(connection, key, known);
        counts.hashes += deleted;
      },
    };
    const attempt = () => eraseUnderLease(writer, key, eraser).then((found) => (found === "busy" ? undefined : found));
    const { record, renditions } = await poll(
      attempt,
      { timeoutSeconds, signal },
      () => `a worker still has ${named(key)}. Erase it again.`,
    );
    counts.records += record ? 1 : 0;
    counts.renditions += renditions;
    for (const { spec } of record?.renditions ?? []) leftovers.specs.add(isOneOff(spec) ? "_" : spec);
    onProgress?.({ ...counts });
  }

  async function erasePrefix(prefix: string): Promise<void> {
    const objects = () => counts.originals + counts.versions + counts.staged + counts.quarantined;
    for (let round = 0, before = -1; round < MAX_ROUNDS && objects() > before; round++) {
      before = objects();
      for await (const { page } of objectsUnder(connection, prefix)) await inParallel(page, ({ key }) => eraseKey(key));
      isFirstRound = false;
    }
    for await (const page of recordsUnder(connection, prefix)) await inParallel(page, ({ id }) => eraseKey(id));
    for await (const keys of hashedKeys(connection))
      await inParallel([...new Set(keys.filter((key) => isUnder(prefix, key)))], eraseKey);
  }

  if ("prefix" in scope) await erasePrefix(scope.prefix);
  else {
    // The staged key goes first, so that nothing moves into a key that has been erased.
    await inParallel(scope.keys, async (key) => {
      const [, staged] = withStagedKey(key);
      if (staged === undefined) return eraseKey(key);
      await eraseKey(staged);
      await eraseKey(key);
      // A worker that had the key meanwhile may have written the staged key's entry again, to end it.
      const rewritten = await deleteHashes(connection, staged, []);
      counts.hashes += rewritten;
    });
  }
  return { ...counts, remaining: remainingAfter(leftovers, catalog, connection.deployment, connection.now()) };
}
