/** Carries out the steps that `nextStep` asks for, until the upload has a verdict or the original has changed. */

import type { Assets } from "../assets.ts";
import { RetryLater } from "../record/faults.ts";
import { type Decoded, orUnreadable } from "../source.ts";
import type { Work } from "../work.ts";
import { newEventIn } from "./claims.ts";
import { nextStep } from "./decide.ts";
import { listEarlierMasters } from "./hashes.ts";
import { intakeOf, moveToTarget, removeOriginal, replaceWithMaster } from "./originals.ts";
import { drawMaster } from "./process.ts";
import { findTarget, read } from "./read.ts";
import type { AdmissionView, Ending, Observed, Question, Step } from "./steps.ts";

type View = AdmissionView & { readonly assets: Assets };

export interface Admitting extends Work {
  /** Decodes the upload. Whoever gives this gets the pixels, so that a picture is decoded only once. */
  decode(): Promise<Decoded>;
}

/** Waiting for the target can outlast a request's deferrals. It ends by the clock, so it must not use up deliveries. */
const MAX_COUNTED_DEFERRALS = 7;

async function answer(work: Admitting, view: View, step: Question): Promise<Observed> {
  const { pipeline, invocation, source } = work;
  switch (step.type) {
    case "read": {
      const event = step.what === "keysWithHash" && view.policy.process ? newEventIn(view) : undefined;
      if (event?.copy || event?.inParts) await listEarlierMasters(pipeline, invocation);
      return read(step.what, pipeline, view, source);
    }
    case "unpack":
      return { result: { of: "unpack", verdict: await (await import("./unpack.ts")).unpack({ ...work, view }) } };
    case "process":
      return { result: { of: "process", master: await orUnreadable(drawMaster(work, view, step.drawing)) } };
    case "decode":
      return { result: { of: "decode", decoded: await work.decode() } };
    case "findTarget":
      return { result: { of: "findTarget", target: await findTarget(pipeline, view.upload) } };
  }
}

async function end(work: Work, { upload, request }: View, step: Ending): Promise<void> {
  const { pipeline, lease } = work;
  switch (step.type) {
    case "done":
      return;
    case "awaitEvent":
      return pipeline.backfillQueue.send({ key: upload.key, overdue: upload.etag }, step.seconds);
    case "forward":
      return pipeline.createdQueue?.send(step.request);
    case "fetch":
      // The image that takes the URL's place learns from the record when the URL came.
      await lease.save();
      return intakeOf(work).fetchQueue.send(step.order);
    case "awaitTarget": {
      const deferrals = Math.min(request.deferrals ?? 0, MAX_COUNTED_DEFERRALS);
      throw new RetryLater("The upload at the target has yet to be looked at.", { deferrals });
    }
    case "replaceWithMaster":
      return replaceWithMaster(work, upload, step.master, step.content);
    case "moveToTarget":
      return moveToTarget(work, upload, step.replacing);
    case "remove":
      return removeOriginal(work, upload, step.how);
  }
}

const isQuestion = (step: Step): step is Question =>
  ["read", "unpack", "process", "decode", "findTarget"].includes(step.type);

/** Says whether the upload is still at its key. */
export async function admit(work: Admitting, given: View): Promise<{ isStillThere: boolean }> {
  const { lease } = work;
  for (let observed: Observed = {}; ; ) {
    const { image, step } = nextStep({ ...given, image: lease.image }, observed);
    const view = { ...given, image };
    lease.image = image;
    if (!isQuestion(step)) {
      await end(work, view, step);
      return { isStillThere: !["replaceWithMaster", "moveToTarget", "remove"].includes(step.type) };
    }
    observed = { ...observed, ...(await answer(work, view, step)) };
  }
}
