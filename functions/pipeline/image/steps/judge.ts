/** What the rules make of an upload. It reads the upload and the hashes table, and changes nothing. */
import { isOurLimit, oversizeErrors } from "../../../intake/examine.ts";
import { rulesHolding } from "../../../rules/cascade.ts";
import { checkImage } from "../../../rules/checks.ts";
import { type ImageError, type ImageFacts, Refusal } from "../../../specs/image-record.ts";
import { quote } from "../../../specs/spelling.ts";
import { isStaged, targetOf } from "../../../specs/staging.ts";
import type { Verdict } from "../../../storage/ledger.ts";
import { UploadArchived } from "../../../storage/uploads.ts";
import type { Stores } from "../../pipeline.ts";
import { isIn, type Judgement, verdictOf } from "../../record/state.ts";
import { expectsEvent, isRevalidation, mayApplyRules, newEventIn } from "../decide/arrival.ts";
import { ARCHIVE_MARK, hasMasterMark } from "../marks.ts";
import type { View } from "../view.ts";
import { mayBeMaster, recognise } from "./masters.ts";
import type { Source } from "./source.ts";

const BY_REVALIDATING = "on arrival or by `renditor revalidate --apply`";

const rejection = (errors: readonly ImageError[], keepReason?: Verdict["keepReason"]) =>
  verdictOf("rejected", errors, { keepReason });

/** The verdict on a picture that fails when it is opened or decoded, or on an archive that fails as a whole. */
export const refusalVerdict = (refusal: Refusal): Verdict =>
  rejection([refusal.error], isOurLimit(refusal) ? "ourLimit" : undefined);

function heldByRules({ catalog, upload }: View): Verdict | undefined {
  const errors = rulesHolding(catalog, upload.key).map(
    ({ id }): ImageError => ({
      rule: "spec",
      spec: id,
      message: `The rule ${quote(id)} is invalid, so the upload is held until the rule is fixed. Its "problem" says how.`,
    }),
  );
  return errors.length > 0 ? verdictOf("heldByRule", errors) : undefined;
}

function awaitingOwnEvent(view: View, rule: "url" | "archive"): Verdict {
  if (expectsEvent(view)) return verdictOf("awaitingEvent");
  const message = `${rule === "url" ? "A URL is fetched" : "An archive is unpacked"} only ${BY_REVALIDATING}.`;
  return verdictOf("awaitingRevalidation", [{ rule, message }]);
}

function judgeArchive(view: View): Judgement {
  const { image, upload } = view;
  if (isStaged(upload.key)) {
    const message = "An archive can't be staged. Upload it to its own key.";
    return { verdict: rejection([{ rule: "archive", message }]), isArchive: true };
  }
  if (upload.metadata[ARCHIVE_MARK]) {
    return {
      verdict: rejection([{ rule: "archive", message: "An archive inside an archive is not unpacked." }], "archive"),
    };
  }
  // Unpacking leaves the archive as it is, so one that was held on arrival may still have it done.
  const hasArrived = image.ledger.unpacking || (image.ledger.arrival !== undefined && isIn(image, "heldByRule"));
  return {
    verdict: mayApplyRules(view) || hasArrived ? verdictOf("unpacking") : awaitingOwnEvent(view, "archive"),
    isArchive: true,
  };
}

async function judgePicture(stores: Stores, view: View, source: Source, facts: ImageFacts): Promise<Judgement> {
  const { image, upload, policy } = view;
  const event = newEventIn(view);
  const errors = checkImage(policy, facts);
  const passed = verdictOf("passed");
  if (image.ledger.facts && !policy.process && errors.length === 0) return { verdict: passed };

  const sha256 = image.ledger.sha256 ?? (await source.sha256());
  // A staged master is recognised again at its target.
  const asMaster = {
    verdict: passed,
    facts,
    sha256,
    master: isStaged(upload.key) ? undefined : ({ state: "stored", sha256, warnings: [] } as const),
  };

  const known = policy.process || errors.length > 0 ? await recognise(stores, view, sha256) : undefined;
  const isPlainUpload = event !== undefined && !event.copy && !event.inParts;
  if (known === "master" && (errors.length === 0 || !isPlainUpload)) return asMaster;
  // Its verdict was reached when it was staged, or when it was asked for before this event came.
  const wasAccepted =
    known === "staged" ||
    (event &&
      isIn(image, "accepted") &&
      image.ledger.arrival === undefined &&
      upload.modifiedAt === image.ledger.judgedAsOf);

  // Anyone can make the mark up, so it never lets an upload past a check, nor past `process` on arrival.
  const isMarked = hasMasterMark(upload, sha256);
  if (errors.length > 0 && !wasAccepted) {
    const mustKeep = known === "master" || isMarked || mayBeMaster(view, facts, errors);
    return { verdict: rejection(errors, mustKeep ? "master" : undefined), facts, sha256 };
  }
  if (policy.process && isMarked && (isRevalidation(view) || (!event && image.ledger.arrival === undefined)))
    return asMaster;
  const warnings =
    policy.process && !mayApplyRules(view)
      ? [`The upload is not processed: that is done only ${BY_REVALIDATING}.`]
      : [];
  return { verdict: { ...passed, warnings }, facts, sha256 };
}

async function judgeContent(stores: Stores, view: View, source: Source): Promise<Judgement> {
  const { image, upload, policy, limits } = view;
  if (image.ledger.facts) return judgePicture(stores, view, source, image.ledger.facts);
  if (policy.unzip && (await source.isArchive())) return judgeArchive(view);
  const oversize = oversizeErrors(upload.bytes, policy, limits);
  if (oversize.length > 0) {
    return { verdict: rejection(oversize, oversize.every(({ rule }) => rule === "limit") ? "ourLimit" : undefined) };
  }
  const examined = await source.examine(policy);
  if (examined.kind === "picture") return judgePicture(stores, view, source, examined.picture.facts);
  if (examined.kind === "link")
    return { verdict: mayApplyRules(view) ? verdictOf("fetching") : awaitingOwnEvent(view, "url") };
  return { verdict: rejection(examined.errors, examined.isOurLimit ? "ourLimit" : undefined) };
}

async function judgeUpload(stores: Stores, view: View, source: Source): Promise<Judgement> {
  const { image, upload, request, limits } = view;
  const { verdict, master } = image.ledger;
  const target = targetOf(upload.key);

  if (mayApplyRules(view) && request.fetchFailure) {
    const { status, error } = request.fetchFailure;
    return { verdict: verdictOf(status === "failed" ? "fetchFailed" : "rejected", [error]) };
  }
  if (master && !verdict && upload.bytes <= limits.imageBytes && (await source.sha256()) === master.sha256) {
    const { facts } = await source.picture();
    const { sha256, warnings } = master;
    return { verdict: verdictOf("passed", [], { warnings }), facts, sha256, master: { ...master, state: "listed" } };
  }
  if (isStaged(target))
    return { verdict: rejection([{ rule: "content", message: "A staged upload can't move to another staged key." }]) };
  const held = heldByRules(view);
  if (held) return { verdict: verdict && isIn(image, "passed", "accepted") && !isStaged(upload.key) ? verdict : held };
  // What was taken for a pending master is an upload that must wait like any other.
  if (master && !verdict && view.policy.process && !mayApplyRules(view) && expectsEvent(view))
    return { verdict: verdictOf("awaitingEvent") };
  return judgeContent(stores, view, source);
}

export async function judge(stores: Stores, view: View, source: Source): Promise<Judgement> {
  try {
    return await judgeUpload(stores, view, source);
  } catch (error) {
    if (error instanceof Refusal) return { verdict: refusalVerdict(error) };
    if (!(error instanceof UploadArchived)) throw error;
    const { verdict } = view.image.ledger;
    if (verdict?.state === "accepted") return { verdict };
    return {
      verdict: verdictOf("archived", [{ rule: "content", message: `${error.message} Restore it, then run a sweep.` }]),
    };
  }
}
