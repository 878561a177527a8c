import { editsIn, marksOfEdits } from "../../specs/edits.ts";
import { digest } from "../../specs/fingerprints.ts";
import type { ImageRecord } from "../../specs/image-record.ts";
import type { ImageState, StoredImage } from "../../storage/image-state.ts";
import type { Ledger } from "../../storage/ledger.ts";
import type { Upload } from "../../storage/uploads.ts";

/** For transitions alone: a state goes in, and the next comes out. */
export const edit = (image: ImageState, ledger: Partial<Ledger>, record: Partial<ImageRecord> = {}): ImageState => ({
  record: { ...image.record, ...record },
  ledger: { ...image.ledger, ...ledger },
  expiresAt: image.expiresAt,
});

export const describes = ({ record }: ImageState, upload: Upload): boolean => record.etag === upload.etag;

export const isBusy = (image: StoredImage | undefined, now: number): boolean => (image?.lease?.until ?? 0) >= now;

export const hasExpired = ({ expiresAt = Infinity }: ImageState, now: number): boolean => expiresAt * 1000 <= now;

/** Whether the record was kept on purpose when its source went. */
export const outlivesSource = ({ ledger }: ImageState): boolean =>
  ["removed", "detached", "detachedInDoubt"].includes(ledger.presence);

/** The ETag that fingerprints are made from: the first that these bytes had here. */
export const contentEtagOf = ({ record, ledger: { earlier } }: ImageState): string =>
  earlier?.bytes === "same" ? earlier.etag : (record.etag ?? "");

/** What a record shows of an upload's metadata. Each is `undefined` if there is none. */
export function shownOf({ metadata }: Upload): Pick<ImageRecord, "metadata" | "edits"> {
  const entries = Object.entries(metadata).filter(([name]) => !name.startsWith("renditor-"));
  return { metadata: entries.length > 0 ? Object.fromEntries(entries) : undefined, edits: editsIn(metadata).edits };
}

export const showsMetadataOf = ({ record: { metadata, edits } }: ImageState, upload: Upload): boolean =>
  digest({ metadata, edits }) === digest(shownOf(upload));

const MAX_UNREADABLE = 20;

const versionOf = ({ etag, storage = "" }: Upload) => `${etag} ${storage}`;

/** Why the source, or a file that a spec reads, couldn't be read as it is now. */
export const whyUnreadable = ({ ledger }: ImageState, upload: Upload): string | undefined =>
  ledger.unreadable?.find(({ key, version }) => key === upload.key && version === versionOf(upload))?.reason;

/** With no reason, it has been read after all. */
export function noteUnreadable(image: ImageState, upload: Upload, reason?: string): ImageState {
  const others = (image.ledger.unreadable ?? []).filter(({ key }) => key !== upload.key);
  const all = reason === undefined ? others : [...others, { key: upload.key, version: versionOf(upload), reason }];
  return edit(image, { unreadable: all.length > 0 ? all.slice(-MAX_UNREADABLE) : undefined });
}

export const noteFault = (image: ImageState, lastFault: string | undefined): ImageState => edit(image, { lastFault });

/** The upload as its record describes it, which is all that a plan reads of it. */
export const recordedUpload = ({ record: { id, etag = "", bytes = 0, metadata, edits } }: ImageState): Upload => ({
  ...{ key: id, etag, bytes, metadata: { ...metadata, ...marksOfEdits(edits) } },
  ...{ modifiedAt: 0, tagged: false, headers: {} },
});
