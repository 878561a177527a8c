/** A rule's `process`: the accepted upload is replaced by a master, once. */
import type { RenderedFile } from "../../../imaging/contract.ts";
import { mediaTypeOf } from "../../../specs/formats.ts";
import { Refusal } from "../../../specs/image-record.ts";
import { describeBytes } from "../../../specs/limits.ts";
import { formatsOf, recipeOf } from "../../../specs/recipe.ts";
import type { Drawing } from "../../../specs/spec.ts";
import { quote } from "../../../specs/spelling.ts";
import { UploadArchived } from "../../../storage/uploads.ts";
import { RetryLater } from "../../record/faults.ts";
import { addToVerdict, isIn, noteMaster, noteVerdict } from "../../record/state.ts";
import { assetsFor, readAssets } from "../assets.ts";
import { newEventIn, wasWrittenAfter } from "../decide/arrival.ts";
import { sha256Of } from "../identity.ts";
import { replaceWithMaster } from "../originals.ts";
import { refusalVerdict } from "./judge.ts";
import { type Next, timeLimitsOf, type Work } from "./work.ts";

type Result = RenderedFile & { warnings: string[] };

/** The result, or why there is none. */
async function draw({ pipeline, invocation, source, view }: Work, drawing: Drawing): Promise<Result | string> {
  const found = assetsFor(view, drawing);
  if (found.problem !== undefined) return found.problem;
  const {
    files: assets,
    unreadable: [bad],
  } = await readAssets(pipeline, found.uploads);
  if (bad) return `It needs ${quote(bad.asset.key)}, which can't be used. ${bad.reason}`;

  const picture = await source.picture();
  const [format] = drawing.formats;
  if (picture.facts.animated && drawing.animated && (format === undefined || format === "webp" || format === "gif")) {
    return "The upload is an animation of which only the first frame can be read, and the other frames would be lost.";
  }
  const oneFile = { ...drawing, formats: formatsOf(drawing, picture.facts).slice(0, 1), widths: [] };
  const { recipe, warnings } = recipeOf(oneFile, picture.facts, view.upload.metadata);
  const files: RenderedFile[] = [];
  const job = { recipe, write: async (file: RenderedFile) => void files.push(file) };
  const result = await picture.render([job], assets, timeLimitsOf(invocation));
  if (result.unfinished[0]) throw new RetryLater("Processing needs more time than was left.");
  const [file] = files;
  const failure = result.failures[0] ?? result.tooLarge[0]?.[0]?.reason;
  if (failure || !file) return failure ?? "It gave no picture.";
  const { imageBytes } = pipeline.limits;
  if (file.body.length > imageBytes) return `The result is over the limit of ${describeBytes(imageBytes)}.`;
  return { ...file, warnings: [...result.warnings, ...warnings] };
}

export async function processOriginal(work: Work, drawing: Drawing): Promise<Next> {
  const { lease, source } = work;
  let result: Result | string;
  try {
    result = await draw(work, drawing);
  } catch (error) {
    if (!(error instanceof Refusal || error instanceof UploadArchived)) throw error;
    // A limit that was lowered since must not take down an image that has been accepted.
    if (error instanceof Refusal && !isIn(lease.image, "accepted")) {
      lease.image = noteVerdict(lease.image, refusalVerdict(error));
      return "next";
    }
    result = error.message;
  }
  if (typeof result === "string") {
    const message = `The rule's process failed, so the upload is as it came. ${result}`;
    lease.image = addToVerdict(lease.image, { errors: [{ rule: "spec", message }] });
    return "next";
  }

  const { body, format, warnings } = result;
  const master = { sha256: sha256Of(body), warnings };
  const sha256 = await source.sha256();
  if (master.sha256 === sha256) {
    lease.image = addToVerdict(noteMaster(lease.image, { ...master, state: "stored" }), { warnings });
    return "next";
  }
  // A later write's event won't match the master, so nothing will tell whether that was an upload or an edit.
  const { upload } = work.view;
  const { uploadedAt, mayBeOlder } = wasWrittenAfter(upload, newEventIn(work.view)?.time)
    ? { uploadedAt: upload.modifiedAt, mayBeOlder: true as const }
    : lease.image.ledger;
  const from = { sha256, uploadedAt, mayBeOlder };
  await replaceWithMaster(work, { ...master, from, state: "pending" }, { body, contentType: mediaTypeOf(format) });
  return "lookAgain";
}
