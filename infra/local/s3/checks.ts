/** What S3 refuses and fauxqs would let through. */
import type { StoredObject } from "../fauxqs.ts";
import { copySourceOf, existingObject, type S3Request } from "./request.ts";
import type { Versions } from "./versions.ts";
import { S3Refusal } from "./xml.ts";

const MOST_KEY_BYTES = 1024;
const MOST_METADATA_BYTES = 2048;
const METADATA = "x-amz-meta-";

// fauxqs takes each of these for the plain operation, so that a PUT of an ACL would replace the object.
const UNSUPPORTED = `accelerate acl analytics cors encryption intelligent-tiering inventory legal-hold logging metrics
  object-lock ownershipControls policy policyStatus publicAccessBlock renameObject replication requestPayment restore
  retention select torrent website`.split(/\s+/);

function unsupportedIn({ method, key, query }: S3Request): string | undefined {
  const others = key ? ["versioning", "versions", ...(method === "GET" ? ["uploadId"] : [])] : ["tagging", "uploads"];
  return [...UNSUPPORTED, ...others].find((name) => name in query);
}

/** A presigned URL gives its end as a time, or in the newer signature as seconds after its date. */
function checkExpiry({ query }: S3Request): void {
  const signedAt = Date.parse(query["X-Amz-Date"]?.replace(/^(....)(..)(..T..)(..)/, "$1-$2-$3:$4:") ?? "");
  const end = query.Expires ? Number(query.Expires) * 1000 : signedAt + Number(query["X-Amz-Expires"]) * 1000;
  if (end < Date.now()) throw new S3Refusal(403, "AccessDenied", "Request has expired");
}

function requireEtag(object: StoredObject, wanted: string | string[]): void {
  if (wanted === "*" || `"${String(wanted).replaceAll('"', "")}"` === object.etag) return;
  throw new S3Refusal(412, "PreconditionFailed", "At least one of the pre-conditions you specified did not hold");
}

function checkSizes({ key, headers }: S3Request): void {
  if (Buffer.byteLength(key) > MOST_KEY_BYTES) throw new S3Refusal(400, "KeyTooLongError", "Your key is too long");
  const metadata = Object.entries(headers).filter(([name]) => name.startsWith(METADATA));
  if (metadata.map(([name, value]) => name.slice(METADATA.length) + value).join("").length > MOST_METADATA_BYTES) {
    throw new S3Refusal(400, "MetadataTooLarge", "Your metadata headers exceed the maximum allowed metadata size");
  }
}

function checkCopy(versions: Versions, request: S3Request): void {
  const source = copySourceOf(request);
  if (!source) return;
  const { headers, bucket, key, query } = request;
  const wanted = headers["x-amz-copy-source-if-match"];
  if (wanted) requireEtag(existingObject(versions, source, true), wanted);
  const ontoItself = source.bucket === bucket && source.key === key && !source.versionId && !query.uploadId;
  if (ontoItself && headers["x-amz-metadata-directive"] !== "REPLACE" && !headers["x-amz-storage-class"]) {
    throw new S3Refusal(400, "InvalidRequest", "An object can't be copied to itself without changing its metadata.");
  }
}

export function checkRequest(versions: Versions, request: S3Request): void {
  const unsupported = unsupportedIn(request);
  if (unsupported) throw new S3Refusal(501, "NotImplemented", `The local S3 has no "${unsupported}" operations.`);
  // fauxqs would take it for a bulk delete, and pass over the versions.
  if (request.method === "POST" && request.key && !("uploads" in request.query || request.query.uploadId)) {
    throw new S3Refusal(405, "MethodNotAllowed", "The specified method is not allowed against this resource.");
  }
  checkExpiry(request);
  checkSizes(request);
  checkCopy(versions, request);
  const wanted = request.headers["if-match"];
  if (wanted && request.key) requireEtag(existingObject(versions, request), wanted);
}
