import { paginateListObjectsV2 } from "@aws-sdk/client-s3";
import { STAGED_PREFIX } from "../../../functions/specs/staging.ts";
import { takenUnder } from "../../../functions/specs/upload-prefixes.ts";
import { decodeKey } from "../../../functions/specs/url-path.ts";
import type { Connection } from "../../library/connection/connection.ts";

const MAX_FOLDERS = 24;
/** Of 1,000 names each. A folder may sort after any number of files. */
const MAX_PAGES = 20;

export async function foldersToShow(connection: Connection, prefix: string, signal: AbortSignal): Promise<string[]> {
  const { s3, deployment, uploadPrefixes } = connection;
  const listing = { Bucket: deployment.uploadsBucket, Prefix: prefix, Delimiter: "/", EncodingType: "url" } as const;
  const isShown = (folder: string) =>
    !STAGED_PREFIX.startsWith(folder) && takenUnder(uploadPrefixes, folder).length > 0;
  const folders: string[] = [];
  let pages = 0;
  for await (const { CommonPrefixes = [], EncodingType } of paginateListObjectsV2({ client: s3 }, { ...listing })) {
    const found = CommonPrefixes.map(({ Prefix = "" }) => (EncodingType ? decodeKey(Prefix) : Prefix));
    folders.push(...found.filter(isShown));
    if (folders.length >= MAX_FOLDERS || ++pages === MAX_PAGES || signal.aborted) break;
  }
  return folders.slice(0, MAX_FOLDERS);
}
