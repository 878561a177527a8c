/** Finds the original that a request names, and sends it as a download. */
import type { Readable } from "node:stream";
import { GetObjectCommand } from "@aws-sdk/client-s3";
import type { Upload } from "../../../functions/storage/uploads.ts";
import { checkKey } from "../../library/arguments.ts";
import type { Connection } from "../../library/connection/connection.ts";
import { versionsOf } from "../../library/history/versions.ts";
import { findUpload } from "../../library/records/find.ts";
import { Refused, type Reply } from "./replies.ts";

/** The query is a `key` and an `OriginalRef`. Other bytes than those of its ETag are never given. */
export async function findOriginal(connection: Connection, query: URLSearchParams): Promise<Upload> {
  const { s3, deployment, uploads } = connection;
  const [key, etag] = [checkKey(query.get("key") ?? ""), query.get("etag")];
  const versions = query.has("deleted") ? await versionsOf(s3, deployment.uploadsBucket, key) : [];
  const version = query.get("version") ?? versions.find((one) => one.etag === etag)?.version;
  const upload = await (version ? uploads.find(key, version) : findUpload(connection, key));
  if (upload?.etag !== etag) throw new Refused(404, "This file has been replaced or deleted. Refresh the page.");
  return upload;
}

/** It is the only reply with an upload's own bytes. It answers a POST, so no link or tag can load it. */
export async function download(connection: Connection, query: URLSearchParams): Promise<Reply> {
  const { key, version, etag } = await findOriginal(connection, query);
  const object = { Bucket: connection.deployment.uploadsBucket, Key: key, VersionId: version, IfMatch: `"${etag}"` };
  const { Body } = await connection.s3.send(new GetObjectCommand(object));
  return { type: "application/octet-stream", body: Body as Readable, headers: { "Content-Disposition": "attachment" } };
}
