import { DeleteObjectCommand } from "@aws-sdk/client-s3";
import type { Request } from "../../../functions/pipeline/for-clients.ts";
import { inParallel } from "../../../functions/pipeline/for-clients.ts";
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

async function removeOne(connection: Connection, key: string): Promise<Removal> {
  const { s3, images, deployment } = connection;
  const upload = await findUpload(connection, key);
  if (upload) await s3.send(new DeleteObjectCommand({ Bucket: deployment.uploadsBucket, Key: key }));
  const existed = upload !== undefined || (await images.find(key)) !== undefined;
  // S3's own event would leave the files of an image under `cleanup: false`.
  if (existed) await connection.queue<Request>(deployment.removedQueueUrl).send({ key, erase: true });
  return { key, existed };
}

export async function remove(connection: Connection, keys: string | readonly string[], options: RemoveOptions = {}) {
  const removals = await inParallel([...new Set(listOf(keys).map(checkKey))], (key) => removeOne(connection, key));
  if (!options.wait) return removals;

  let left = removals.filter(({ existed }) => existed).map(({ key }) => key);
  // A key that has been uploaded to again will keep a record.
  const remains = async (key: string) => (await connection.images.find(key)) && !(await findUpload(connection, key));
  async function erased(): Promise<Removal[] | undefined> {
    const remaining = await inParallel(left, remains);
    left = left.filter((_, at) => remaining[at]);
    return left.length === 0 ? removals : undefined;
  }
  return poll(erased, options, () => `${left.length} deleted image(s) still have a record, such as ${named(left[0])}.`);
}
