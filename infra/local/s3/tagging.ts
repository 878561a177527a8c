import type { S3Store, StoredObject } from "../fauxqs.ts";
import { copySourceOf, existingObject, type S3Request } from "./request.ts";
import { NULL_ID, type Versions } from "./versions.ts";
import { escapeXml } from "./xml.ts";

export type Tagging = ReturnType<typeof createTagging>;

/** Object tags, which fauxqs lacks. Each object's are kept as the XML of its `Tag` elements. */
export function createTagging(store: S3Store, versions: Versions) {
  const ofObject = new WeakMap<StoredObject, string>();
  const ofMultipartUpload = new WeakMap<object, string>();

  const fromHeader = ({ headers }: S3Request) =>
    [...new URLSearchParams(`${headers["x-amz-tagging"] ?? ""}`)]
      .map(([key, value]) => `<Tag><Key>${escapeXml(key)}</Key><Value>${escapeXml(value)}</Value></Tag>`)
      .join("");

  return {
    /** The answer to a `?tagging` request. */
    answer(request: S3Request): string {
      const object = existingObject(versions, request);
      if (request.method === "GET") return `<Tagging><TagSet>${ofObject.get(object) ?? ""}</TagSet></Tagging>`;
      ofObject.set(object, /<Tag>.*<\/Tag>/s.exec(request.body.toString())?.[0] ?? "");
      versions.tell({ bucket: request.bucket, key: request.key, versionId: versions.find(request)?.id ?? NULL_ID });
      return "";
    },

    /** The tags that a write would give its object. To be asked before the write, which may replace their owner. */
    carriedBy(request: S3Request): string {
      const upload = store.getMultipartUpload(request.query.uploadId ?? "");
      if (upload) return ofMultipartUpload.get(upload) ?? "";
      const source = copySourceOf(request);
      if (!source || request.headers["x-amz-tagging-directive"] === "REPLACE") return fromHeader(request);
      return ofObject.get(existingObject(versions, source, true)) ?? "";
    },

    /** Gives the tags to what a successful write made: an object, or a multipart upload. */
    attach({ bucket, key, query }: S3Request, tags: string, answer: unknown): void {
      if (query.partNumber) return;
      const upload = store.getMultipartUpload(/<UploadId>(.+)<\/UploadId>/.exec(String(answer))?.[1] ?? "");
      if (upload) ofMultipartUpload.set(upload, tags);
      else ofObject.set(existingObject(versions, { bucket, key }), tags);
    },

    of: (object: StoredObject): string | undefined => ofObject.get(object),
    restore: (object: StoredObject, tags: string): void => void ofObject.set(object, tags),

    count: (object: StoredObject): number => ofObject.get(object)?.match(/<Tag>/g)?.length ?? 0,
  };
}
