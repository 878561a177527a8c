/**
 * What an image needs, as plain actions. It calls nothing. Reconcile carries the actions out; sweeps, backfills,
 * revalidation and the CDN only read them.
 */
import { rulesHolding } from "../../rules/cascade.ts";
import { assetsOf, coverageOf, type Drawing } from "../../specs/spec.ts";
import { isStaged } from "../../specs/staging.ts";
import type { ImageState } from "../../storage/image-state.ts";
import { type Claim, STATUS_OF } from "../../storage/ledger.ts";
import type { Request } from "../messages.ts";
import type { Conclusion } from "../record/conclusion.ts";
import { type KeptFiles, keepOnly, surplusOf } from "../record/files.ts";
import {
  describes,
  hasUnsentRemovalEvent,
  isIn,
  isMaster,
  noteClaim,
  noteUpload,
  whyUnreadable,
} from "../record/state.ts";
import { expectsEvent, mayApplyRules, newClaimOf, newEventIn } from "./decide/arrival.ts";
import { type Relocation, relocationsOf } from "./decide/placement.ts";
import { type FilePlan, planFiles } from "./decide/plan.ts";
import { type Removal, removalOf } from "./decide/removal.ts";
import { mayBeSameBytes } from "./identity.ts";
import type { View } from "./view.ts";

/** In the order in which they are carried out. */
export type Action =
  /** Finish an erasure that was begun before this upload came. */
  | { type: "erase" }
  /** Tell why the last upload was removed, before this one takes its record. */
  | { type: "announceRemoval" }
  /** Find out whether an upload with a new ETag has the old bytes. */
  | { type: "compare" }
  | { type: "noteUpload" }
  | { type: "claim"; claim: Claim }
  /** The upload is a file, such as a watermark, that these specs read. */
  | { type: "refreshSpecs"; specs: { id: string; patterns: string[] }[] }
  /** Move files between the public and the private bucket. */
  | { type: "relocate"; keep: KeptFiles; relocations: readonly Relocation[] }
  | { type: "awaitEvent" }
  /** The rest is for the function that may change originals. */
  | { type: "forward"; request: Request }
  | { type: "judge" }
  | { type: "fetch" }
  | { type: "unpack" }
  | { type: "process"; drawing: Drawing }
  /** Decode the picture, and write the plan's targets, if any. */
  | { type: "render"; plan: FilePlan }
  | { type: "moveStaged" }
  | Removal
  | { type: "deleteRenditions"; keep: KeptFiles; specs: readonly string[] }
  | { type: "listMasters" }
  | { type: "conclude"; keep: KeptFiles; conclusion: Conclusion };

/** Where an action is a plain transition, the list goes on from its result. Otherwise the rest may change once it is done. */
export function decide(view: View): Action[] {
  const { image, upload } = view;
  const { presence } = image.ledger;
  const thenFrom = (next: ImageState) => decide({ ...view, image: next });

  if (presence === "erasing") return [{ type: "erase" }];
  if (hasUnsentRemovalEvent(image, upload)) return [{ type: "announceRemoval" }];
  if (!describes(image, upload) && mayBeSameBytes(view)) return [{ type: "compare" }];
  if (!describes(image, upload) || presence !== "stored") {
    return [{ type: "noteUpload" }, ...thenFrom(noteUpload(image, upload))];
  }
  const claim = newClaimOf(view);
  if (claim) return [{ type: "claim", claim }, ...thenFrom(noteClaim(image, claim, upload, newEventIn(view)))];

  const plan = planFiles(view);
  const relocations = relocationsOf(keepOnly(image, plan.keep), view.catalog, view.readCatalog);
  const actions = [
    specsToRefresh(view),
    relocations.length > 0 && { type: "relocate", keep: plan.keep, relocations },
    ...intakeOf(view),
    needsRendering(view, plan) && { type: "render", plan },
    mayApplyRules(view) && isStaged(upload.key) && isIn(image, "accepted") && { type: "moveStaged" },
    removalOf(view),
    needsDeleting(view, plan) && { type: "deleteRenditions", keep: plan.keep, specs: plan.dropped },
    needsListing(image) && { type: "listMasters" },
    { type: "conclude", keep: plan.keep, conclusion: conclusionOf(view, plan) },
  ] satisfies (Action | false | undefined)[];
  return actions.filter((action) => action !== false && action !== undefined);
}

/** A request with no event of its own may be for a watermark that was undeleted. */
function specsToRefresh(view: View): Action | false {
  const { caller, request, catalog, upload } = view;
  if (caller !== "uploads" || (request.arrival && !newEventIn(view))) return false;
  const readers = catalog.specs.filter((spec) => assetsOf(spec).includes(upload.key));
  return (
    readers.length > 0 && {
      type: "refreshSpecs",
      specs: readers.map((spec) => ({ id: spec.id, patterns: coverageOf(spec) })),
    }
  );
}

/** Judging the upload, and what the rules then ask to be made of it. */
function intakeOf(view: View): Action[] {
  const { image, upload, policy, caller } = view;
  const { key, etag } = upload;
  const unpack: Action = caller === "uploads" ? { type: "unpack" } : { type: "forward", request: { key } };

  if (mayApplyRules(view)) {
    const actions: Action[] = [{ type: "judge" }];
    if (isIn(image, "fetching")) actions.push({ type: "fetch" });
    if (isIn(image, "unpacking")) actions.push(unpack);
    // A staged upload is processed once it has moved.
    if (policy.process && isIn(image, "passed", "accepted") && !isStaged(key))
      actions.push({ type: "process", drawing: policy.process });
    return actions;
  }
  if (mustAwaitEvent(view)) return image.ledger.verdict ? [] : [{ type: "awaitEvent" }];
  if (isStaged(key)) {
    // Staging is itself the request to move it, so it needs no event, only the right function.
    const isStuck = isOpenToJudging(view) || isIn(image, "passed", "accepted") || image.ledger.claim !== undefined;
    return isStuck ? [{ type: "forward", request: { key, revalidate: etag } }] : [];
  }
  if (isOpenToJudging(view)) return [{ type: "judge" }];
  return isIn(image, "unpacking") ? [unpack] : [];
}

/** Only an upload's own event has it processed or moved, and nothing may be rendered from it before then. */
export function mustAwaitEvent(view: View): boolean {
  const { image, upload, policy } = view;
  const { verdict, master, claim } = image.ledger;
  if (
    mayApplyRules(view) ||
    !expectsEvent(view) ||
    !(policy.process || isStaged(upload.key) || isIn(image, "awaitingEvent"))
  )
    return false;
  // With no verdict, a pending master may be this very upload.
  if (!verdict) return master === undefined;
  // An event that was cut short will come again.
  return verdict.state === "awaitingEvent" || (verdict.state === "passed" && claim !== undefined && !isMaster(image));
}

/** Rules judge on arrival: without an event, only an upload whose verdict was waiting for something is judged. */
function isOpenToJudging({ image, upload, catalog, caller }: View): boolean {
  const { verdict } = image.ledger;
  if (verdict?.state === "heldByRule") {
    const holding = rulesHolding(catalog, upload.key).map(({ id }) => id);
    return JSON.stringify(holding) !== JSON.stringify(verdict.errors.map(({ spec }) => spec));
  }
  if (verdict?.state === "archived") return caller !== "cdn" || whyUnreadable(image, upload) === undefined;
  return !verdict || verdict.state === "awaitingEvent";
}

function needsRendering(view: View, { targets }: FilePlan): boolean {
  const { image, upload, caller } = view;
  const mayRead = caller !== "cdn" || whyUnreadable(image, upload) === undefined;
  const isStagedForOthers = isStaged(upload.key) && !mayApplyRules(view);
  return (targets.length > 0 || isIn(image, "passed")) && mayRead && !mustAwaitEvent(view) && !isStagedForOthers;
}

const needsDeleting = ({ image }: View, { keep, dropped }: FilePlan) =>
  dropped.length > 0 || image.ledger.noted.length > 0 || surplusOf(keepOnly(image, keep)).length > 0;

export const needsListing = ({ ledger }: ImageState): boolean =>
  ledger.master?.state === "stored" || ledger.formerMasters !== undefined;

function conclusionOf({ image: { record, ledger }, upload }: View, plan: FilePlan): Conclusion {
  const { verdict, pictureWarnings = [] } = ledger;
  const status = verdict ? STATUS_OF[verdict.state] : "processing";
  const isIncomplete = isStaged(upload.key) || (plan.leavesWork && record.status !== "ready");
  return {
    status: status === "ready" && isIncomplete ? "processing" : status,
    errors: [...(verdict?.errors ?? []), ...plan.errors],
    warnings: [...(verdict?.warnings ?? []), ...(status === "ready" ? pictureWarnings : []), ...plan.warnings],
    upload,
  };
}
