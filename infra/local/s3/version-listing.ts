import { bytesOf } from "./listing.ts";
import type { S3Request } from "./request.ts";
import { checkVersionId, dateOf, isOlder, type Version, type Versions } from "./versions.ts";
import { elements, S3Refusal } from "./xml.ts";

const MAX_PAGE_SIZE = 1000;

type Listed = { key: string; version: Version; isLatest: boolean };

/** S3's order: keys by their bytes, and each key's newest version first. */
function* versionsAfter(keys: Map<string, Version[]>, prefix: string, keyMarker: string, idMarker?: string) {
  const start = bytesOf(keyMarker);
  const due = new Map<string, string>();
  for (const key of keys.keys()) if (key.startsWith(prefix) && bytesOf(key) >= start) due.set(bytesOf(key), key);
  for (const position of [...due.keys()].sort()) {
    const key = due.get(position) ?? "";
    for (const [age, version] of (keys.get(key) ?? []).toReversed().entries()) {
      if (key !== keyMarker || (idMarker && isOlder(version.id, idMarker))) yield { key, version, isLatest: age === 0 };
    }
  }
}

function xmlOf({ key, version, isLatest }: Listed): string {
  const { id, object } = version;
  const common = elements({ Key: key, VersionId: id, IsLatest: isLatest, LastModified: dateOf(version).toISOString() });
  if (!object) return `<DeleteMarker>${common}</DeleteMarker>`;
  return `<Version>${common}${elements({ ETag: object.etag, Size: object.contentLength, StorageClass: "STANDARD" })}</Version>`;
}

/** The answer to ListObjectVersions. */
export function listVersions(versions: Versions, { bucket, query }: S3Request): string {
  const { prefix = "", "key-marker": keyMarker = "", "max-keys": maxKeys = `${MAX_PAGE_SIZE}` } = query;
  const idMarker = query["version-id-marker"] || undefined;
  if (query.delimiter) throw new S3Refusal(501, "NotImplemented", "The local S3 lists versions without a delimiter.");
  if (!/^\d+$/.test(maxKeys)) throw new S3Refusal(400, "InvalidArgument", "max-keys must be a whole number.");
  if (idMarker && !keyMarker) {
    throw new S3Refusal(400, "InvalidArgument", "A version-id marker cannot be specified without a key marker.");
  }
  checkVersionId(idMarker);

  const size = Math.min(Number(maxKeys), MAX_PAGE_SIZE);
  const found: Listed[] = [];
  for (const listed of versionsAfter(versions.keysOf(bucket), prefix, keyMarker, idMarker)) {
    if (found.push(listed) > size) break;
  }
  const last = found.length > size ? found[size - 1] : undefined;
  const head = elements({
    Name: bucket,
    Prefix: prefix,
    KeyMarker: keyMarker,
    VersionIdMarker: idMarker ?? "",
    NextKeyMarker: last?.key,
    NextVersionIdMarker: last?.version.id,
    MaxKeys: Number(maxKeys),
    IsTruncated: last !== undefined,
  });
  return `<ListVersionsResult>${head}${found.slice(0, size).map(xmlOf).join("")}</ListVersionsResult>`;
}
