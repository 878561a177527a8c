/** The metadata that Renditor puts on the uploads that it writes. An uploader can copy or make up any of it. */

import { EDIT_NAMES, markOfEdit } from "../../specs/edits.ts";
import type { Metadata } from "../../specs/processor-calls.ts";
import { metadataBytes } from "../../storage/ascii-headers.ts";
import type { Upload } from "../../storage/uploads.ts";

/** On an upload that came out of an archive. It holds digests of the archive's key, its ETag and the entry's bytes. */
export const ARCHIVE_MARK = "renditor-archive";

/** On a master. It holds the start of the master's own hash, so it means nothing on other bytes. */
export const MASTER_MARK = "renditor-master";

/** On a staged upload that must not replace anything at its target. With the value `rename`, it takes another name. */
export const KEEPS_TARGET_MARK = "renditor-keep-target";

/** On the copy that `move` makes. It holds the source's key in base64url, so that an approval can be looked up. */
export const MOVED_FROM_MARK = "renditor-moved-from";

/** On the copy that `restore` makes. It holds the id of the version. */
export const RESTORED_MARK = "renditor-restored";

/** On a fetched image whose URL was edited or written again during the download. It holds that time. */
export const REWRITTEN_LINK_MARK = "renditor-link-written";

/** The marks that describe one write, and that a copy under another name must not inherit. */
export const isOwnMark = (name: string): boolean =>
  name.startsWith("renditor-") && ![MASTER_MARK, ...EDIT_NAMES.map(markOfEdit)].includes(name);

const MAX_METADATA_BYTES = 2048;

export const fitsInMetadata = (metadata: Metadata): boolean => metadataBytes(metadata) <= MAX_METADATA_BYTES;

export const hasMasterMark = ({ metadata }: Upload, sha256: string): boolean =>
  metadata[MASTER_MARK] === sha256.slice(0, 32);

export function withMasterMark(metadata: Metadata, sha256: string): Metadata {
  const marked = { ...metadata, [MASTER_MARK]: sha256.slice(0, 32) };
  return fitsInMetadata(marked) ? marked : metadata;
}
