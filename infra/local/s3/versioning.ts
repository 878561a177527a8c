/** S3's versioning as its clients see it: the calls that fauxqs lacks, and the versions in those that it has. */
import type { S3Store, StoredObject } from "../fauxqs.ts";
import { deleteObject, deleteObjects } from "./deletes.ts";
import { copySourceOf, existingObject, type S3Request } from "./request.ts";
import { listVersions } from "./version-listing.ts";
import type { Address, Versions } from "./versions.ts";
import { elements, S3Refusal, textOf } from "./xml.ts";

export type Answer = { status: number; xml?: string; headers?: Record<string, string> };

function answerBucketVersioning(versions: Versions, { method, bucket, body }: S3Request): string {
  if (method === "GET") {
    const status = elements({ Status: versions.isVersioned(bucket) ? "Enabled" : undefined });
    return `<VersioningConfiguration>${status}</VersioningConfiguration>`;
  }
  const status = textOf(body.toString(), "Status");
  if (status === "Suspended") throw new S3Refusal(501, "NotImplemented", "The local S3 can't suspend versioning.");
  if (status !== "Enabled") throw new S3Refusal(400, "MalformedXML", "Status must be Enabled or Suspended.");
  versions.enable(bucket);
  return "";
}

/** Undefined if the request is left to fauxqs. */
export function answerVersioning(versions: Versions, request: S3Request): Answer | undefined {
  const { method, bucket, key, query } = request;
  if (key) {
    const deletes = method === "DELETE" && !query.uploadId;
    return deletes ? { status: 204, headers: deleteObject(versions, request) } : undefined;
  }
  // A PUT may make the bucket. Every other request fails here if it is missing.
  if (method === "PUT" && !("versioning" in query || "versions" in query)) return undefined;
  const { size } = versions.keysOf(bucket);
  if ("versioning" in query) return { status: 200, xml: answerBucketVersioning(versions, request) };
  if ("versions" in query) return { status: 200, xml: listVersions(versions, request) };
  if (method === "POST") return { status: 200, xml: deleteObjects(versions, request) };
  if (method === "DELETE" && !("lifecycle" in query) && size > 0) {
    throw new S3Refusal(409, "BucketNotEmpty", "The bucket is not empty. You must delete all versions in the bucket.");
  }
  return undefined;
}

const readsObject = ({ method, key }: S3Request): boolean => key !== "" && /^(GET|HEAD)$/.test(method);

/** The object that a request reads or copies, and the header that names its version. Throws if it is not there. */
export function sourceOf(
  versions: Versions,
  request: S3Request,
): { object?: StoredObject; headers?: Answer["headers"] } {
  const copied = copySourceOf(request);
  const address: Address | undefined =
    copied ?? (readsObject(request) || "tagging" in request.query ? request : undefined);
  if (!address) return {};
  const object = existingObject(versions, address, copied !== undefined);
  const id = versions.isVersioned(address.bucket) ? versions.find(address)?.id : address.versionId;
  return { object, headers: id ? { [copied ? "x-amz-copy-source-version-id" : "x-amz-version-id"]: id } : {} };
}

/**
 * Gives a function that has fauxqs serve a request from any version, and reports the version that it writes. fauxqs
 * awaits nothing in a handler, so no other request sees the source.
 */
export function createServing(store: S3Store, versions: Versions) {
  let serving: { source?: StoredObject; onWrite(versionId: string): void } | undefined;
  for (const name of ["getObject", "headObject"] as const) {
    const read = store[name].bind(store);
    store[name] = (bucket, key) => serving?.source ?? read(bucket, key);
  }
  versions.onChange((change) => {
    if (change.key !== undefined && versions.isVersioned(change.bucket)) serving?.onWrite(change.versionId);
  });
  return (given: typeof serving, handle: () => void): void => {
    serving = given;
    try {
      handle();
    } finally {
      serving = undefined;
    }
  };
}
