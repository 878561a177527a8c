/** The transitions of an image's record that concern its upload. Each is pure: a state goes in, and the next comes out. */
import type { RenderResult } from "../../imaging/contract.ts";
import type { ImageError, ImageFacts, ImageRecord } from "../../specs/image-record.ts";
import { inAWeek } from "../../storage/dynamodb.ts";
import { type ImageState, type StoredImage, UPLOAD_ID_MARK } from "../../storage/image-state.ts";
import type { Claim, Ledger, Master, Unpacking, Verdict } from "../../storage/ledger.ts";
import type { Upload } from "../../storage/uploads.ts";
import type { Arrival } from "../messages.ts";

/** For this folder alone. */
export const edit = (image: ImageState, ledger: Partial<Ledger>, record: Partial<ImageRecord> = {}): ImageState => ({
  record: { ...image.record, ...record },
  ledger: { ...image.ledger, ...ledger },
  expiresAt: image.expiresAt,
});

export const verdictOf = (
  state: Verdict["state"],
  errors: readonly ImageError[] = [],
  more: Partial<Verdict> = {},
): Verdict => ({
  state,
  errors,
  warnings: [],
  ...more,
});

export const isIn = ({ ledger }: ImageState, ...states: Verdict["state"][]): boolean =>
  ledger.verdict !== undefined && states.includes(ledger.verdict.state);

export const describes = ({ record }: ImageState, upload: Upload): boolean => record.etag === upload.etag;

export const isMaster = ({ ledger: { master } }: ImageState): boolean =>
  master !== undefined && master.state !== "pending";

export const isBusy = (image: StoredImage | undefined, now: number): boolean => (image?.lease?.until ?? 0) >= now;

export const hasExpired = ({ expiresAt = Infinity }: ImageState, now: number): boolean => expiresAt * 1000 <= now;

/** Whether the record was kept on purpose when its source went. */
export const outlivesSource = ({ ledger }: ImageState): boolean =>
  ["removed", "detached", "detachedInDoubt"].includes(ledger.presence);

/** Whether another upload has come before anyone was told why the last was removed. */
export const hasUnsentRemovalEvent = (image: ImageState, upload: Upload): boolean =>
  image.ledger.presence === "removing" && !isIn(image, "accepted") && !describes(image, upload);

/** The ETag that fingerprints are made from: the first that these bytes had here. */
export const contentEtagOf = ({ record, ledger: { earlier } }: ImageState): string =>
  earlier?.bytes === "same" ? earlier.etag : (record.etag ?? "");

/** `undefined` if it has none. */
export function userMetadataOf({ metadata }: Upload): Record<string, string> | undefined {
  const entries = Object.entries(metadata).filter(([name]) => !name.startsWith("renditor-"));
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Forgets the master, and notes that its entry in the hashes table is to expire. */
function withoutMaster({ master, formerMasters = [] }: Ledger): Partial<Ledger> {
  return master ? { master: undefined, formerMasters: [...new Set([...formerMasters, master.sha256])] } : {};
}

/**
 * Makes the record that of this upload. An earlier one's files stay listed until they are replaced or deleted.
 *
 * @param bytes whether an upload with a new ETag has the bytes that the record describes
 */
export function noteUpload(
  image: ImageState,
  upload: Upload,
  bytes: "same" | "unknown" | "other" = "other",
): ImageState {
  const { etag } = upload;
  if (describes(image, upload) && image.ledger.presence !== "removed") return edit(image, { presence: "stored" });
  const earlier = bytes === "other" ? undefined : { etag: contentEtagOf(image), bytes };
  if (bytes === "same") return edit(image, { presence: "stored", earlier }, { etag });

  const { id, version, updatedAt, renditions } = image.record;
  const { noted, standInSpecs, news, master, formerMasters, moved, lastFault } = image.ledger;
  const { judgedAsOf, uploadedAt = judgedAsOf, mayBeOlder } = image.ledger;
  const uploadId = upload.metadata[UPLOAD_ID_MARK];
  const wasFetched = isIn(image, "fetching") && uploadId === image.record.uploadId;
  const about = { etag, uploadId, metadata: userMetadataOf(upload), bytes: upload.bytes };
  return {
    record: { id, version, status: "processing", ...about, updatedAt, renditions, errors: [], warnings: [] },
    ledger: {
      ...{ presence: "stored", files: [], noted, standInSpecs, news, master, formerMasters, moved, lastFault, earlier },
      ...(isMaster(image) && withoutMaster(image.ledger)),
      ...(wasFetched && { uploadedAt, mayBeOlder }),
    },
  };
}

/** An edit of an upload's metadata can't be told from a copy that brings the same bytes back, so both count as a write. */
function rewrittenBy(event: Arrival, upload: Upload, { arrival, master }: Ledger): Partial<Ledger> {
  const isMastersOwn = arrival === undefined && !event.copy && !event.inParts;
  if (isMastersOwn) return {};
  const when = { uploadedAt: event.time ?? upload.modifiedAt, mayBeOlder: true } as const;
  return { ...when, ...(master?.from && { master: { ...master, from: { ...master.from, ...when } } }) };
}

/** Begins to see an event or a revalidation through. */
export function noteClaim(image: ImageState, claim: Claim, upload: Upload, event?: Arrival): ImageState {
  const { record, ledger } = image;
  const uploadId = upload.metadata[UPLOAD_ID_MARK];
  if (!event) return edit(image, { claim });
  if (claim.as === "edit") {
    return edit(image, { claim, ...rewrittenBy(event, upload, ledger) }, { uploadId: uploadId ?? record.uploadId });
  }
  // A fetched image keeps the time of its URL.
  const fetchedAt = ledger.arrival === undefined && !ledger.claim ? ledger.uploadedAt : undefined;
  const news = { isEvent: true, purge: ledger.news?.purge ?? [] };
  const uploadedAt = fetchedAt ?? event.time ?? upload.modifiedAt;
  const mayBeOlder = fetchedAt === undefined ? event.copy || event.inParts || undefined : ledger.mayBeOlder;
  return edit(image, { claim, news, uploadedAt, mayBeOlder }, { uploadId, status: "processing" });
}

/** Ends a claim. Its event, if it had one, is from now on a repeat. */
export const endClaim = (image: ImageState, event?: Arrival): ImageState =>
  edit(image, {
    claim: undefined,
    unpacking: undefined,
    ...(event && { arrival: event.sequencer, arrivedAt: event.time }),
  });

export interface Judgement {
  readonly verdict: Verdict;
  readonly facts?: ImageFacts;
  readonly sha256?: string;
  /** The upload is this master. */
  readonly master?: Master;
  readonly isArchive?: boolean;
}

export function noteJudgement(image: ImageState, upload: Upload, judgement: Judgement): ImageState {
  const { verdict, facts = image.ledger.facts, sha256 = image.ledger.sha256, master, isArchive } = judgement;
  const { format, width, height, frames } = facts ?? {};
  // A picture that has its colour was decoded under an earlier verdict.
  const state = verdict.state === "passed" && image.record.color !== undefined ? "accepted" : verdict.state;
  return edit(
    image,
    {
      verdict: { ...verdict, state },
      facts,
      sha256,
      judgedAsOf: upload.modifiedAt,
      ...(master ? { master } : withoutMaster(image.ledger)),
    },
    isArchive ? { format: "zip" } : { format, width, height, frames },
  );
}

export const noteVerdict = (image: ImageState, verdict: Verdict): ImageState => edit(image, { verdict });

export function addToVerdict(image: ImageState, { errors = [], warnings = [] }: Partial<Verdict>): ImageState {
  const { verdict } = image.ledger;
  if (!verdict) return image;
  return noteVerdict(image, {
    ...verdict,
    errors: [...verdict.errors, ...errors],
    warnings: [...verdict.warnings, ...warnings],
  });
}

/** The picture has been decoded, and so is whole. */
export function accept(image: ImageState, { color, thumbhash, warnings }: RenderResult): ImageState {
  const { verdict } = image.ledger;
  if (verdict?.state !== "passed") return image;
  const pictureWarnings = warnings.length > 0 ? warnings : undefined;
  return edit(image, { verdict: { ...verdict, state: "accepted" }, pictureWarnings }, { color, thumbhash });
}

export const noteMaster = (image: ImageState, master: Master): ImageState =>
  edit(image, { ...withoutMaster(image.ledger), master });

/** The hashes table is now up to date with this record. */
export function noteMastersListed(image: ImageState): ImageState {
  const { master } = image.ledger;
  return edit(image, {
    formerMasters: undefined,
    master: master?.state === "stored" ? { ...master, state: "listed" } : master,
  });
}

export const noteUnpacking = (image: ImageState, unpacking: Unpacking): ImageState =>
  edit(image, { unpacking }, { status: "processing" });

export const noteMove = (image: ImageState, moved: Ledger["moved"]): ImageState => edit(image, { moved });

export const beginRemoval = (image: ImageState): ImageState => edit(image, { presence: "removing" });

export const noteRemoval = (image: ImageState, now: number): ImageState => ({
  ...edit(image, { presence: "removed", claim: undefined }),
  expiresAt: image.expiresAt ?? inAWeek(now),
});

export const detach = (image: ImageState, isInDoubt: boolean): ImageState =>
  edit(image, { presence: isInDoubt ? "detachedInDoubt" : "detached" });

export const beginErasure = (image: ImageState): ImageState =>
  edit(image, { presence: "erasing", files: [], wholeSpecs: [], ...withoutMaster(image.ledger) });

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
