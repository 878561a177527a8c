import type { IncomingHttpHeaders } from "node:http";
import type { StoredObject } from "../fauxqs.ts";
import { type Address, checkVersionId, type Versions } from "./versions.ts";
import { S3Refusal } from "./xml.ts";

export interface S3Request {
  method: string;
  bucket: string;
  /** Empty in a request to the bucket itself. */
  key: string;
  versionId?: string;
  query: Record<string, string | undefined>;
  headers: IncomingHttpHeaders;
  body: Buffer<ArrayBuffer>;
}

export function copySourceOf({ headers }: S3Request): Address | undefined {
  const [path = "", versionId] = `${headers["x-amz-copy-source"] ?? ""}`.split("?versionId=");
  const [, bucket, key] = /^\/?([^/]+)\/(.+)$/s.exec(decodeURIComponent(path)) ?? [];
  return bucket && key ? { bucket, key, versionId } : undefined;
}

/** The object at an address, or S3's reason why there is none. */
export function existingObject(versions: Versions, address: Address, isCopySource = false): StoredObject {
  checkVersionId(address.versionId);
  const version = versions.find(address);
  if (version?.object) return version.object;
  const marker = version && { "x-amz-delete-marker": "true", "x-amz-version-id": version.id };
  if (!address.versionId) throw new S3Refusal(404, "NoSuchKey", "The specified key does not exist.", marker);
  if (!version) throw new S3Refusal(404, "NoSuchVersion", "The specified version does not exist.");
  if (isCopySource) throw new S3Refusal(400, "InvalidRequest", "The source of a copy may not be a delete marker.");
  const headers = { ...marker, allow: "DELETE", "last-modified": version.deletedAt.toUTCString() };
  throw new S3Refusal(405, "MethodNotAllowed", "The specified method is not allowed against this resource.", headers);
}
