/** Brings an old version back. It is a staged upload, so one that today's rules refuse replaces nothing. */

import { RESTORED_MARK } from "../../../functions/pipeline/for-clients.ts";
import type { ImageRecord } from "../../../functions/specs/image-record.ts";
import { stagedKey } from "../../../functions/specs/staging.ts";
import { UPLOAD_ID_MARK } from "../../../functions/storage/image-state.ts";
import { named } from "../arguments.ts";
import type { Connection } from "../connection/connection.ts";
import { badInput, RenditorError } from "../error.ts";
import type { WaitOptions } from "../polling.ts";
import { findUpload } from "../records/find.ts";
import { stageCopy } from "../upload/staging.ts";
import { waitFor } from "../upload/wait.ts";
import { previousPicture } from "./pictures.ts";
import type { KeyHistory, Version } from "./versions.ts";
import { history } from "./versions.ts";

export interface RestoreOptions extends WaitOptions {
  /** An id from `history`. @default the deleted image, or else the picture before the last upload */
  version?: string;
}

/** A restore of this version that was stopped, or that is held or pending, is waited for and not made again. */
async function stage(connection: Connection, key: string, version: string) {
  const found = await connection.uploads.find(key, version);
  if (!found)
    throw new RenditorError("notFound", `The version ${named(version)} of ${named(key)} has just been removed.`);
  // A lifecycle rule may have moved the old version to a colder class, which the new one must not inherit.
  const source = { ...found, headers: { ...found.headers, StorageClass: undefined } };
  const copy = await stageCopy(connection, source, key, { needed: {}, optional: { [RESTORED_MARK]: version } });
  if (copy) return copy;
  const { metadata = {} } = (await findUpload(connection, stagedKey(key))) ?? {};
  if (metadata[RESTORED_MARK] === version) return { key, uploadId: metadata[UPLOAD_ID_MARK], staged: true };
  const fix = `Wait for it, decide on it, or remove ${named(stagedKey(key))}.`;
  throw new RenditorError("exists", `${named(key)} was not restored: another upload for it is staged. ${fix}`);
}

/** Gives the record once it is ready, or waits for a review or for a rule to be fixed. */
export async function restoreVersion(connection: Connection, key: string, { version }: Version, options: WaitOptions) {
  const record = await waitFor(connection, { ...(await stage(connection, key, version)), hasLanded: true }, options);
  if (record.status !== "rejected" && record.status !== "failed") return record;
  const why = record.errors.map(({ message }) => message).join(" ");
  const code = record.errors[0]?.rule === "superseded" ? "superseded" : "rejected";
  throw new RenditorError(code, `The version ${named(version)} of ${named(key)} was not restored. ${why}`, { record });
}

function chosen({ key, versions }: KeyHistory, id: string): Version {
  const found = versions.find(({ version }) => version === id);
  if (!found)
    throw new RenditorError(
      "notFound",
      `${named(key)} has no version ${named(id)}. Its history lists those that it has.`,
    );
  if (found.deleted)
    throw badInput(`The version ${named(id)} of ${named(key)} is a delete. Choose the version before it.`);
  return found;
}

export async function restore(connection: Connection, key: string, options: RestoreOptions = {}): Promise<ImageRecord> {
  const all = { key, versions: await history(connection, key) };
  const bringBack = (version: Version) => restoreVersion(connection, key, version, options);
  const newest = all.versions.find(({ deleted }) => !deleted);
  if (!newest)
    throw new RenditorError(
      "notFound",
      `${named(key)} has no stored version: it never existed, was erased, or has expired.`,
    );
  if (options.version !== undefined) return bringBack(chosen(all, options.version));

  if (newest.current) {
    const previous = await previousPicture(connection, all);
    if (!previous) throw new RenditorError("notFound", `${named(key)} has no earlier picture to restore.`);
    return bringBack(previous);
  }
  const { status, errors = [] } = (await connection.images.find(key))?.record ?? {};
  // The checks would let a picture through again that a reviewer has refused.
  const beforeRefused = errors.some(({ rule }) => rule === "review") && (await previousPicture(connection, all));
  if (beforeRefused) return bringBack(beforeRefused);
  const wasRemovedByRule = status === "rejected";
  return bringBack(newest).catch(async (error) => {
    // A bad upload replaced the image, and a rule then removed that upload.
    const previous = wasRemovedByRule && error?.code === "rejected" && (await previousPicture(connection, all));
    return previous ? bringBack(previous) : Promise.reject(error);
  });
}
