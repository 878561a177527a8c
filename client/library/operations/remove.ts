import { DeleteObjectCommand } from "@aws-sdk/client-s3";
import type { Request } from "../../../functions/pipeline/for-clients.ts";
import { inParallel } from "../../../functions/pipeline/for-clients.ts";
import { fitsInKey } from "../../../functions/specs/naming.ts";
import { isStaged, stagedKey } from "../../../functions/specs/staging.ts";
import { checkKey, listOf, named } from "../arguments.ts";
import type { Connection } from "../connection/connection.ts";
import { poll, type WaitOptions } from "../polling.ts";
import { findUpload } from "../records/find.ts";

export interface RemoveOptions extends WaitOptions {
  /** Waits until the renditions and the record are deleted too. */
  wait?: boolean;
}

export interface Removal {
  key: string;
  /** Whether there was an upload or a record. */
  existed: boolean;
}

/** S3's own event would leave the files of an image under `cleanup: false`. */
export const requestCleanup = ({ queue, deployment }: Connection, key: string): Promise<void> =>
  queue<Request>(deployment.removedQueueUrl).send({ key, erase: true });

async function removeAt(connection: Connection, key: string): Promise<Removal> {
  const { s3, images, deployment } = connection;
  const upload = await findUpload(connection, key);
  if (upload) await s3.send(new DeleteObjectCommand({ Bucket: deployment.uploadsBucket, Key: key }));
  const existed = upload !== undefined || (await images.find(key)) !== undefined;
  if (existed) await requestCleanup(connection, key);
  return { key, existed };
}

/** A staged upload that waits for the key goes first, or it would bring the image back. */
async function removeOne(connection: Connection, key: string): Promise<Removal> {
  const staged = stagedKey(key);
  const wasStaged = !isStaged(key) && fitsInKey(staged) && (await findUpload(connection, staged)) !== undefined;
  if (wasStaged) await removeAt(connection, staged);
  const removal = await removeAt(connection, key);
  return { ...removal, existed: removal.existed || wasStaged };
}

export async function remove(connection: Connection, keys: string | readonly string[], options: RemoveOptions = {}) {
  const removals = await inParallel([...new Set(listOf(keys).map(checkKey))], (key) => removeOne(connection, key));
  if (options.wait)
    await waitForCleanup(
      connection,
      removals.flatMap(({ key, existed }) => (existed ? key : [])),
      options,
    );
  return removals;
}

export async function waitForCleanup(connection: Connection, keys: string[], options: WaitOptions): Promise<void> {
  let left = keys;
  // A key that has been uploaded to again will keep a record.
  const remains = async (key: string) => (await connection.images.find(key)) && !(await findUpload(connection, key));
  async function isDone(): Promise<true | undefined> {
    const remaining = await inParallel(left, remains);
    left = left.filter((_, at) => remaining[at]);
    return left.length === 0 || undefined;
  }
  await poll(isDone, options, () => `${left.length} deleted image(s) still have a record, such as ${named(left[0])}.`);
}
