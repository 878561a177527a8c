/** The one step that uploads, backfills, sweeps and on-demand requests all go through: look, decide, carry out. */

import type { Entry } from "../../specs/entries.ts";
import { MB } from "../../specs/limits.ts";
import type { ImageState } from "../../storage/image-state.ts";
import { UploadChanged } from "../../storage/uploads.ts";
import type { Request } from "../messages.ts";
import { allOf } from "../parallel.ts";
import type { Invocation, Pipeline } from "../pipeline.ts";
import { RetryLater } from "../record/faults.ts";
import { keysOf, noteKeys } from "../record/files.ts";
import { type Lease, withLease } from "../record/lease.ts";
import { isLater } from "./decide/arrival.ts";
import { decideWithoutUpload, detaches } from "./decide/gone.ts";
import { relocationsOf } from "./decide/placement.ts";
import { type Action, decide } from "./decide.ts";
import { followDeletion, giveUp } from "./steps/cleanup.ts";
import { relocate } from "./steps/relocate.ts";
import { openSource } from "./steps/source.ts";
import { carryOut } from "./steps.ts";
import { viewOf } from "./view.ts";

const MAX_LOOKS = 5;

const SMALL_UPLOAD_BYTES = 12 * MB;

/** Whether a request is the event of an upload that can be held in memory without being counted. */
export const isSmall = ({ key, arrival }: Request): boolean =>
  (arrival?.bytes ?? Infinity) <= SMALL_UPLOAD_BYTES && !/\.zip$/i.test(key);

/** An event names its upload's ETag, so a new upload's download need not wait for its headers. */
async function downloadEarly({ uploads, limits }: Pipeline, { record, ledger }: ImageState, request: Request) {
  const { etag = "", bytes = Infinity, sequencer = "0" } = request.arrival ?? {};
  const isNew = record.etag !== etag && !ledger.master && isLater(sequencer, ledger.arrival);
  if (!isNew || !isSmall(request) || bytes > limits.imageBytes) return undefined;
  // Whatever goes wrong is met again, and dealt with, if a step needs the bytes.
  return uploads.read({ key: request.key, etag, bytes }).catch(() => undefined);
}

/** The files that outlive their source follow `access` too. */
async function lookWithoutUpload(
  pipeline: Pipeline,
  lease: Lease,
  request: Request,
  entries: readonly Entry[],
): Promise<void> {
  const { readCatalog, now } = pipeline;
  const keepsFiles = detaches(decideWithoutUpload(lease.image, request, entries, now()));
  const relocations = keepsFiles ? relocationsOf(lease.image, readCatalog(entries), readCatalog) : [];
  if (relocations.length > 0) await relocate(pipeline, lease, relocations);
  await followDeletion(pipeline, lease, request, entries);
}

/** Says whether the image is in step. It isn't when an action has just replaced or removed the original. */
async function reconcileOnce(
  pipeline: Pipeline,
  lease: Lease,
  request: Request,
  invocation: Invocation,
  isFirst: boolean,
): Promise<boolean> {
  const [upload, entries, early] = await allOf([
    pipeline.uploads.find(request.key),
    pipeline.specs.entries(),
    isFirst ? downloadEarly(pipeline, lease.image, request) : undefined,
  ]);
  lease.image = noteKeys(lease.image, request.strays);
  if (!upload) return lookWithoutUpload(pipeline, lease, request, entries).then(() => true);

  const { viewer } = invocation;
  const caller = pipeline.intake ? "uploads" : viewer ? "cdn" : "backfill";
  const catalog = pipeline.readCatalog(entries);
  const first = await viewOf(pipeline, { image: lease.image, upload, request, caller, catalog, wanted: viewer?.files });
  const source = openSource(
    pipeline,
    upload,
    request.arrival?.etag === upload.etag && early?.length === upload.bytes ? early : undefined,
  );
  const lost = new Set(first.lost);
  const known = keysOf(lease.image);

  // An action changes what the later ones should be, so the question is put again after each.
  for (const done = new Set<Action["type"]>(); !done.has("conclude"); ) {
    const view = { ...first, lost, image: lease.image, wanted: viewer ? [...viewer.files, ...lease.requested] : [] };
    const action = decide(view).find(({ type }) => !done.has(type));
    const next = action && (await carryOut({ pipeline, invocation, lease, source, view, lost, known }, action));
    if (!action || next === "lookAgain") return false;
    if (next !== "repeat") done.add(action.type);
  }
  return true;
}

/** Reads a key's source, the specs and its record, and makes its renditions match. May throw `RetryLater`. */
export function reconcile(pipeline: Pipeline, request: Request, invocation: Invocation): Promise<ImageState> {
  return withLease(pipeline, request.key, invocation, {
    async work(lease) {
      for (let looks = 0; looks < MAX_LOOKS; looks++) {
        try {
          if (await reconcileOnce(pipeline, lease, request, invocation, looks === 0)) return;
        } catch (error) {
          if (!(error instanceof UploadChanged)) throw error;
        }
      }
      throw new RetryLater("The upload keeps changing.");
    },
    giveUp: (lease, fault) => giveUp(pipeline, lease, fault),
  });
}
