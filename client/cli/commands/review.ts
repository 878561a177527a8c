import type { ImageRecord } from "../../../functions/specs/image-record.ts";
import { type CommonOptions, open } from "../connection.ts";
import { forEachKey } from "../each-key.ts";
import { UsageError } from "../errors.ts";
import { isTroubled } from "../images.ts";

type Options = CommonOptions & { timeout?: number; etag?: string };

const isFine = (record: ImageRecord) => !isTroubled(record);

function requireOneKey(keys: readonly string[], { etag }: Options): void {
  if (etag !== undefined && keys.length > 1) throw new UsageError("--etag names one upload, so give one key with it.");
}

export async function approve(keys: string[], options: Options): Promise<void> {
  const { etag, timeout: timeoutSeconds, json } = options;
  requireOneKey(keys, options);
  const renditor = await open(options);
  await forEachKey("Approving", keys, { json, isExpected: isFine }, (key) =>
    renditor.approve(key, { etag, timeoutSeconds }),
  );
}

export async function reject(keys: string[], options: Options & { reason: string }): Promise<void> {
  const { etag, reason, timeout: timeoutSeconds, json } = options;
  requireOneKey(keys, options);
  const renditor = await open(options);
  await forEachKey("Rejecting", keys, { json, isExpected: () => true }, (key) =>
    renditor.reject(key, { etag, reason, timeoutSeconds }),
  );
}

export async function retry(keys: string[], options: Options): Promise<void> {
  const { timeout: timeoutSeconds, json } = options;
  const renditor = await open(options);
  await forEachKey("Retrying", keys, { json, isExpected: isFine }, (key) => renditor.retry(key, { timeoutSeconds }));
}
