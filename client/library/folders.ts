import { paginateListObjectsV2 } from "@aws-sdk/client-s3";
import { STAGED_PREFIX } from "../../functions/specs/staging.ts";
import { takenUnder } from "../../functions/specs/upload-prefixes.ts";
import { decodeKey } from "../../functions/specs/url-path.ts";
import type { Connection } from "./connection/connection.ts";

/**
 * The paths of the uploads' folders at a prefix. A call lists 1,000 names, and a folder may sort after any number of files.
 *
 * @param wantsMore is asked after each call, with the folders so far and the number of calls
 */
export async function foldersAt(
  { s3, deployment, uploadPrefixes }: Connection,
  prefix: string,
  wantsMore = (_folders: readonly string[], _calls: number) => false,
): Promise<string[]> {
  const listing = { Bucket: deployment.uploadsBucket, Prefix: prefix, Delimiter: "/", EncodingType: "url" } as const;
  const isOurs = (folder: string) => !STAGED_PREFIX.startsWith(folder) && takenUnder(uploadPrefixes, folder).length > 0;
  const folders: string[] = [];
  let calls = 0;
  for await (const { CommonPrefixes = [], EncodingType } of paginateListObjectsV2({ client: s3 }, { ...listing })) {
    folders.push(
      ...CommonPrefixes.map(({ Prefix = "" }) => (EncodingType ? decodeKey(Prefix) : Prefix)).filter(isOurs),
    );
    if (!wantsMore(folders, ++calls)) break;
  }
  return folders;
}
