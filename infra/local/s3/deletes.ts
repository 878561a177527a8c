/** DeleteObject and DeleteObjects. fauxqs's own would ignore a version's id, and delete the current object. */
import type { S3Request } from "./request.ts";
import { type Address, checkVersionId, type Versions } from "./versions.ts";
import { elements, S3Refusal, textOf } from "./xml.ts";

/** Gives the id of the delete marker that was made or removed, if one was. */
function remove(versions: Versions, address: Address): string | undefined {
  checkVersionId(address.versionId);
  const version = versions.remove(address);
  return version?.object ? undefined : version?.id;
}

/** Gives the answer's headers. */
export function deleteObject(versions: Versions, request: S3Request): Record<string, string> {
  const markerId = remove(versions, request);
  const id = markerId ?? request.versionId;
  return { ...(id && { "x-amz-version-id": id }), ...(markerId && { "x-amz-delete-marker": "true" }) };
}

export function deleteObjects(versions: Versions, { bucket, body }: S3Request): string {
  const xml = body.toString();
  const isQuiet = textOf(xml, "Quiet")?.toLowerCase() === "true";
  const results = (xml.match(/<Object>.*?<\/Object>/gs) ?? []).map((entry) => {
    const [key = "", versionId] = [textOf(entry, "Key"), textOf(entry, "VersionId")];
    const named = elements({ Key: key, VersionId: versionId });
    try {
      const markerId = remove(versions, { bucket, key, versionId });
      const marker = markerId ? elements({ DeleteMarker: true, DeleteMarkerVersionId: markerId }) : "";
      return isQuiet ? "" : `<Deleted>${named}${marker}</Deleted>`;
    } catch (error) {
      if (!(error instanceof S3Refusal)) throw error;
      return `<Error>${named}${elements({ Code: error.name, Message: error.message })}</Error>`;
    }
  });
  return `<DeleteResult>${results.join("")}</DeleteResult>`;
}
