/** Writes the files that an accepted image lacks, from one download. */
import type { Picture, RenderResult } from "../../../imaging/contract.ts";
import { Refusal } from "../../../specs/image-record.ts";
import { UploadArchived } from "../../../storage/uploads.ts";
import { RetryLater } from "../../record/faults.ts";
import {
  beginWriting,
  endDrawingAlone,
  endWriting,
  keepOnly,
  noteStandIns,
  suspectUnwritten,
} from "../../record/files.ts";
import { accept, isIn, noteUnreadable, noteVerdict } from "../../record/state.ts";
import { readAssets } from "../assets.ts";
import type { FilePlan, Target } from "../decide/plan.ts";
import { refusalVerdict } from "./judge.ts";
import { type Next, timeLimitsOf, type Work } from "./work.ts";
import { fileWriter, keysFor } from "./writer.ts";

interface Inputs {
  picture: Picture;
  assets: ReadonlyMap<string, Uint8Array>;
}

const lacksJpeg = ({ spec, recipe }: Target) =>
  spec.autoFormat && !recipe.outputs.some(({ format }) => format === "jpeg");

const isSuspect = ({ files }: Target) => files.some(({ state }) => state === "suspect");

/**
 * A suspect is drawn by itself, with no call made meanwhile, so that if the function dies then, the spec is to blame.
 * Other specs are drawn together, and each file is written while the next is encoded.
 */
async function draw(work: Work, { picture, assets }: Inputs, targets: readonly Target[]): Promise<Next> {
  const { pipeline, invocation, lease, view } = work;
  const isAlone = targets.some(isSuspect);
  const entries = targets.flatMap(({ files }) =>
    files.map((file) => (isAlone ? { ...file, state: "alone" as const } : file)),
  );
  const writer = fileWriter(work, targets);

  if (entries.length > 0)
    await lease.save(
      beginWriting(
        lease.image,
        entries,
        targets.flatMap((target) => keysFor(view, target)),
      ),
    );
  // More requests have joined, and one decode can serve them all.
  if (hasNewRequests(work)) return "repeat";

  const started = performance.now();
  const result = await picture.render(writer.jobs({ holdsFiles: isAlone }), assets, timeLimitsOf(invocation));
  if (isAlone) await lease.save(endDrawingAlone(lease.image)).then(writer.writeHeldFiles);
  pipeline.observer.measure("RenderMilliseconds", Math.round(performance.now() - started));

  const writing = writer.outcome(result);
  lease.image = endWriting(accept(lease.image, result), writing);
  if (result.unfinished.includes(true)) return handOn(work, writing.entries.length > 0);
  // A save is how requests that have joined since are heard of.
  if (invocation.viewer && entries.length > 0) await lease.save();
  return "repeat";
}

const hasNewRequests = ({ invocation, lease, view }: Work) =>
  invocation.viewer !== undefined && lease.requested.some((file) => !view.wanted.includes(file));

/** Time ran out. A queue's worker carries on in a fresh invocation, and the CDN's leaves the rest to the queue. */
async function handOn({ invocation, lease }: Work, hasProgressed: boolean): Promise<Next> {
  if (invocation.viewer) {
    lease.image = suspectUnwritten(lease.image);
    return "next";
  }
  await lease.save();
  throw new RetryLater("Rendering needs more time.", hasProgressed ? { deferrals: 0 } : {});
}

/** The specs that have done no harm go first. Then the suspects, one at a time, once the picture is known to decode. */
function nextOf({ invocation, lease }: Work, targets: readonly Target[]): readonly Target[] {
  const others = targets.filter((target) => !isSuspect(target));
  if (others.length > 0 || isIn(lease.image, "passed")) return others;
  if (invocation.isShared) throw new RetryLater("The image must have a function to itself.");
  return targets.slice(0, 1);
}

/** A limit that was lowered since must not take down an image that has been accepted: its specs fail instead. */
function noteRefusal(work: Work, refusal: Refusal, targets: readonly Target[]): void {
  const { lease } = work;
  const failed: Pick<RenderResult, "failures"> = { failures: targets.map(() => refusal.message) };
  lease.image = isIn(lease.image, "accepted")
    ? endWriting(lease.image, fileWriter(work, targets).outcome(failed))
    : noteVerdict(lease.image, refusalVerdict(refusal));
}

/** A picture that turns out to be damaged is rejected here, since only decoding it can tell. */
export async function render(work: Work, plan: FilePlan): Promise<Next> {
  const {
    pipeline,
    lease,
    source,
    view: { upload },
  } = work;
  const targets = nextOf(work, plan.targets);
  lease.image = noteStandIns(
    keepOnly(lease.image, plan.keep),
    targets.filter(lacksJpeg).map(({ spec }) => spec.id),
  );
  try {
    const { files, unreadable } = await readAssets(
      pipeline,
      targets.flatMap(({ assets }) => assets),
    );
    for (const { asset, reason } of unreadable) lease.image = noteUnreadable(lease.image, asset, reason);
    if (unreadable.length > 0) return "repeat";
    const picture = await source.picture();
    lease.image = noteUnreadable(lease.image, upload);
    return await draw(work, { picture, assets: files }, targets);
  } catch (error) {
    if (error instanceof Refusal) noteRefusal(work, error, plan.targets);
    else if (error instanceof UploadArchived) lease.image = noteUnreadable(lease.image, upload, error.message);
    else throw error;
    return "next";
  }
}
