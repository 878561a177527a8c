/** A bucket's versions, as S3 lists them. They are all the history there is. */

import {
  GetBucketVersioningCommand,
  ListObjectVersionsCommand,
  type ListObjectVersionsOutput,
  type ObjectVersion,
  type S3Client,
} from "@aws-sdk/client-s3";
import { isFolderMarker } from "../../../functions/specs/sources.ts";
import { isStaged } from "../../../functions/specs/staging.ts";
import { takenUnder } from "../../../functions/specs/upload-prefixes.ts";
import { decodeKey } from "../../../functions/specs/url-path.ts";
import { unquote } from "../../../functions/storage/s3.ts";
import { checkKey } from "../arguments.ts";
import type { Connection } from "../connection/connection.ts";
import { RenditorError } from "../error.ts";

export interface Version {
  /** S3's id. It is `"null"` for an object that was stored before history was turned on. */
  version: string;
  /** When it was written, in ISO 8601. */
  at: string;
  /** Absent for a delete. */
  bytes?: number;
  /** Without quotes. Absent for a delete. */
  etag?: string;
  current: boolean;
  /** This entry is a delete, and has no content. */
  deleted: boolean;
}

/** One key's versions, newest first. */
export interface KeyHistory {
  key: string;
  versions: Version[];
}

export async function hasHistory({ s3, deployment }: Connection): Promise<boolean> {
  return (await s3.send(new GetBucketVersioningCommand({ Bucket: deployment.uploadsBucket }))).Status === "Enabled";
}

export async function requireHistory(connection: Connection): Promise<void> {
  if (await hasHistory(connection)) return;
  const how = connection.aws.endpoint
    ? "Start `renditor dev` with --history, or pass `history: true` to startRenditor."
    : "Deploy with `history: Duration.days(30)` or `-c history=30`, or turn on versioning for your own bucket.";
  throw new RenditorError("noHistory", `The uploads bucket keeps no old versions. ${how}`);
}

/** S3 sorts keys by their UTF-8 bytes. */
export const inKeyOrder = (a: string, b: string): number => Buffer.compare(Buffer.from(a), Buffer.from(b));

/** The SDK gives deletes and objects in two lists. Within one second, a delete is taken to have come later. */
const newestFirst = (a: Version, b: Version) =>
  Number(b.current) - Number(a.current) || Date.parse(b.at) - Date.parse(a.at) || Number(b.deleted) - Number(a.deleted);

/** A page of keys at a time, each with all its versions. A bucket with no versioning has one for each key. */
export async function* historiesUnder(
  s3: S3Client,
  Bucket: string,
  Prefix: string,
  { after, pageSize = 1000 }: { after?: string; pageSize?: number } = {},
): AsyncGenerator<KeyHistory[]> {
  const open = new Map<string, Version[]>();
  for (let markers: { KeyMarker?: string; VersionIdMarker?: string } | undefined = { KeyMarker: after }; markers; ) {
    const listing = { Bucket, Prefix, MaxKeys: pageSize, EncodingType: "url" as const, ...markers };
    const page: ListObjectVersionsOutput = await s3.send(new ListObjectVersionsCommand(listing));
    const decoded = (key = "") => (page.EncodingType === "url" ? decodeKey(key) : key);
    const entries = [...(page.Versions ?? []), ...(page.DeleteMarkers ?? [])];
    for (const { Key, VersionId = "null", LastModified, IsLatest = false, ETag, Size } of entries as ObjectVersion[]) {
      const content = ETag !== undefined && { bytes: Size ?? 0, etag: unquote(ETag) };
      const versions = open.get(decoded(Key)) ?? [];
      versions.push({
        version: VersionId,
        at: new Date(LastModified ?? 0).toISOString(),
        ...content,
        current: IsLatest,
        deleted: !content,
      });
      open.set(decoded(Key), versions);
    }
    markers = page.IsTruncated
      ? { KeyMarker: decoded(page.NextKeyMarker), VersionIdMarker: page.NextVersionIdMarker }
      : undefined;
    // The page's last key may go on in the next.
    const whole = [...open].filter(([key]) => key !== markers?.KeyMarker).sort(([a], [b]) => inKeyOrder(a, b));
    for (const [key] of whole) open.delete(key);
    yield whole.map(([key, versions]) => ({ key, versions: versions.sort(newestFirst) }));
  }
}

/** A key sorts before every other that starts with it, so the listing can stop at the first whole one. */
export async function versionsOf(s3: S3Client, bucket: string, key: string): Promise<Version[]> {
  for await (const [first] of historiesUnder(s3, bucket, key, { pageSize: 100 })) {
    if (first) return first.key === key ? first.versions : [];
  }
  return [];
}

/** The images under a prefix, in the folders that the deployment takes. Staged uploads and folder markers are left out. */
export async function* imageHistories(
  connection: Connection,
  prefix = "",
  after?: string,
): AsyncGenerator<KeyHistory[]> {
  const { s3, deployment, uploadPrefixes } = connection;
  for (const folder of takenUnder(uploadPrefixes, prefix)
    .filter((one) => !isStaged(one))
    .sort(inKeyOrder)) {
    for await (const page of historiesUnder(s3, deployment.uploadsBucket, folder, { after })) {
      yield page.filter(({ key }) => !isStaged(key) && !isFolderMarker(key));
    }
  }
}

export async function history(connection: Connection, key: string): Promise<Version[]> {
  checkKey(key);
  await requireHistory(connection);
  return versionsOf(connection.s3, connection.deployment.uploadsBucket, key);
}
