import type { Readable } from "node:stream";
import { policyFor } from "../../../functions/rules/cascade.ts";
import type { ImageRecord } from "../../../functions/specs/image-record.ts";
import type { Connection } from "../connection/connection.ts";
import { loadImaging } from "../offline/load-imaging.ts";
import { readUpload } from "../records/find.ts";
import { type UploadInput, withContent } from "./input.ts";
import { type KeyOptions, keyFor, prefixWarnings } from "./keys.ts";
import { type MetadataOptions, metadataOf } from "./metadata.ts";

export interface ValidateOptions extends KeyOptions, MetadataOptions {}

/** The record that this upload would get. */
export interface Validation
  extends Pick<ImageRecord, "status" | "errors" | "warnings" | "bytes" | "format" | "width" | "height" | "frames"> {
  /** Whether the upload would be accepted, or go to review. */
  ok: boolean;
  key: string;
}

/** A body's length and bytes. One that is past the limit is refused for its length, so only its start is kept. */
async function measure(body: Uint8Array | Readable, most: number): Promise<{ length: number; bytes: Uint8Array }> {
  if (body instanceof Uint8Array) return { length: body.length, bytes: body };
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of body) {
    if (length <= most) chunks.push(chunk);
    length += chunk.length;
  }
  return { length, bytes: Buffer.concat(chunks) };
}

export function validate(connection: Connection, input: UploadInput, options: ValidateOptions = {}) {
  return withContent(input, async (content): Promise<Validation> => {
    const [key, metadata] = [keyFor(options, content), metadataOf(options)];
    const { limits } = connection;
    const catalog = await connection.catalog();
    const policy = policyFor(catalog, key);
    const most = policy.unzip && content.extension === "zip" ? limits.archiveBytes : limits.imageBytes;
    const body = await measure(content.body, most);
    const { rehearse } = await loadImaging("validate");
    const { record } = await rehearse(
      { key, metadata, ...body },
      { ...connection, catalog: { ...catalog, specs: [] }, readAsset: (asset) => readUpload(connection, asset) },
    );
    const { status, errors, bytes, format, width, height, frames } = record;
    const warnings = [...record.warnings, ...(prefixWarnings(options, key).warnings ?? [])];
    const ok = status !== "rejected" && status !== "held";
    return { ok, key, status, errors, warnings, bytes, format, width, height, frames };
  });
}
