/** What reconciling a key would do, found without its lease and with no write: its outlook, as a report words it. */

import type { Entry } from "../../specs/entries.ts";
import { isFolderMarker } from "../../specs/sources.ts";
import { isTaken } from "../../specs/upload-prefixes.ts";
import type { StoredImage } from "../../storage/image-state.ts";
import { hasUnlistedHashes } from "../admission/hashes.ts";
import { isRecorded } from "../admission/state.ts";
import { decideWithoutUpload } from "../deletion/decide.ts";
import type { Listing, Request, Task } from "../messages.ts";
import { conclusionOf, detachedRelocations, type View, viewOf } from "../observe.ts";
import { outlookOf } from "../outlook.ts";
import { allOf } from "../parallel.ts";
import type { Reader } from "../pipeline.ts";
import { differs, recordWith } from "../record/conclusion.ts";
import { isBusy } from "../record/state.ts";
import { specsIn } from "../renditions/plan.ts";

export interface Drift {
  kind:
    | "busy" // A worker has it now.
    | "missedUpload" // No record describes the upload.
    | "unfinished" // Its work failed or was cut short, or what it waited for has come.
    | "missingRendition"
    | "staleRendition"
    | "staleRecord" // Its files are right, but not its errors, warnings or metadata.
    | "orphanedFile"
    | "orphanedRecord";
  /** The source's key. */
  key: string;
  spec?: string;
  /** The key in the renditions bucket. */
  file?: string;
}

export interface Finding {
  /** What mends it. */
  request: Request;
  /** Empty where the work changes nothing that users see. */
  drift: Drift[];
}

function driftIn(view: View): Drift[] {
  const { image, upload, lost } = view;
  const { record, ledger } = image;
  const { key } = upload;
  const only = (kind: Drift["kind"]) => [{ kind, key }];
  if (!isRecorded(image, upload)) return only(ledger.presence === "erasing" ? "unfinished" : "missedUpload");
  const { changesRecord, step, plan, specs, deletesFiles } = outlookOf(view);
  const conclusion = conclusionOf(view, plan);
  const wasCutShort = conclusion.status !== record.status || ledger.noted.length > 0 || ledger.news;
  if (changesRecord || step.type !== "done" || wasCutShort) return only("unfinished");

  const drift = specs.map((spec): Drift => {
    const isLost = record.renditions.some((rendition) => rendition.spec === spec && lost.has(rendition.key));
    return { kind: specsIn(ledger).includes(spec) && !isLost ? "staleRendition" : "missingRendition", key, spec };
  });
  if (drift.length > 0) return drift;
  return deletesFiles || plan.needsSummary || differs(image, recordWith(image, conclusion)) ? only("staleRecord") : [];
}

function driftWithoutUpload(
  image: StoredImage,
  request: Request,
  entries: readonly Entry[],
  now: number,
): Drift["kind"] | undefined {
  const { presence, outbox } = image.ledger;
  const action = decideWithoutUpload(image, request, entries, now);
  if (presence === "detachedInDoubt") return "unfinished";
  const isDone =
    (action === "detach" && presence === "detached") || (action === "concludeRemoval" && presence === "removed");
  return !isDone ? "orphanedRecord" : image.lease || outbox ? "unfinished" : undefined;
}

async function inspectImage(
  reader: Reader,
  entries: readonly Entry[],
  request: Request,
  listing: Listing,
): Promise<Finding | undefined> {
  const { key } = request;
  // The listing of uploads has dealt with a record that has a source.
  if (listing === "records" && (await reader.uploads.find(key))) return undefined;
  const [image, upload] = await allOf([
    reader.images.find(key),
    listing === "records" ? undefined : reader.uploads.find(key),
  ]);
  const found = (kind: Drift["kind"] | undefined) => kind && { request, drift: [{ kind, key }] };
  if (isBusy(image, reader.now())) return found("busy");
  const catalog = reader.readCatalog(entries);
  if (!upload) {
    const isMisplaced = image && (await detachedRelocations(reader, image, catalog)).length > 0;
    return (
      image &&
      found(driftWithoutUpload(image, request, entries, reader.now()) ?? (isMisplaced ? "staleRendition" : undefined))
    );
  }
  if (!image) return found("missedUpload");
  if (image.lease || image.ledger.outbox) return found("unfinished");

  const view = await viewOf(reader, {
    image,
    upload,
    request,
    caller: "backfill",
    catalog,
  });
  const drift = driftIn(view);
  return drift.length > 0 || hasUnlistedHashes(image) ? { request, drift } : undefined;
}

async function inspectFile(
  { renditions, images, uploadPrefixes, now }: Reader,
  file: string,
): Promise<Finding | undefined> {
  const key = (await renditions.marksOf(file))?.source;
  if (key === undefined || !isTaken(uploadPrefixes, key)) return undefined;
  const image = await images.find(key);
  if (image?.record.renditions.some((rendition) => rendition.key === file)) return undefined;
  const kind = isBusy(image, now()) ? "busy" : "orphanedFile";
  return { request: { key, strays: [file] }, drift: [{ kind, key, file }] };
}

/** What a task finds wrong at one key of a listing; `undefined` if nothing. */
export async function inspect(
  reader: Reader,
  entries: readonly Entry[],
  { generate, sweep, access }: Task,
  listing: Listing,
  key: string,
): Promise<Finding | undefined> {
  if (listing === "renditions") return inspectFile(reader, key);
  return isFolderMarker(key)
    ? undefined
    : inspectImage(reader, entries, { key, generate, verify: sweep }, access ? "uploads" : listing);
}
