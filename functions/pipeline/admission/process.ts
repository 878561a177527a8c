/** Draws the master that a rule's `process` asks for. */

import type { RenderedFile } from "../../imaging/contract.ts";
import { mediaTypeOf } from "../../specs/formats.ts";
import { describeBytes } from "../../specs/limits.ts";
import { formatsOf, recipeOf } from "../../specs/recipe.ts";
import type { Drawing } from "../../specs/spec.ts";
import { quote } from "../../specs/spelling.ts";
import { type Assets, assetsFor, readAssets } from "../assets.ts";
import { RetryLater } from "../record/faults.ts";
import { sha256Of } from "../source.ts";
import { timeLimitsOf, type Work } from "../work.ts";
import type { AdmissionView, DrawnMaster } from "./steps.ts";

export async function drawMaster(
  { pipeline, invocation, source }: Work,
  view: AdmissionView & { assets: Assets },
  drawing: Drawing,
): Promise<DrawnMaster | { problem: string }> {
  const found = assetsFor(view, drawing);
  if (found.problem !== undefined) return found;
  const { files: assets, unreadable } = await readAssets(pipeline, found.uploads);
  const [bad] = unreadable;
  if (bad) return { problem: `It needs ${quote(bad.asset.key)}, which can't be used. ${bad.reason}` };

  const picture = await source.picture();
  const [format] = drawing.formats;
  if (picture.facts.animated && drawing.animated && (format === undefined || format === "webp" || format === "gif")) {
    return {
      problem:
        "The upload is an animation of which only the first frame can be read, and the other frames would be lost.",
    };
  }
  if (picture.facts.morePictures) {
    return {
      problem: "The upload holds several pictures, of which only the first can be read, and the others would be lost.",
    };
  }
  const oneFile = { ...drawing, formats: formatsOf(drawing, picture.facts).slice(0, 1), widths: [], edits: false };
  const { recipe, warnings } = recipeOf(oneFile, picture.facts, view.upload.metadata);
  const files: RenderedFile[] = [];
  const job = { recipe, write: async (file: RenderedFile) => void files.push(file) };
  const result = await picture.render([job], assets, timeLimitsOf(invocation), { details: view.policy.details });
  if (result.unfinished[0]) throw new RetryLater("Processing needs more time than was left.");
  const [file] = files;
  const failure = result.failures[0] ?? result.tooLarge[0]?.[0]?.reason;
  if (failure || !file) return { problem: failure ?? "It gave no picture." };
  const { imageBytes } = view.limits;
  if (file.body.length > imageBytes)
    return { problem: `The result is over the limit of ${describeBytes(imageBytes)}.` };
  return {
    content: { body: file.body, contentType: mediaTypeOf(file.format) },
    sha256: sha256Of(file.body),
    details: result.details,
    uploadSha256: await source.sha256(),
    warnings: [...result.warnings, ...warnings, ...(file.warnings ?? [])],
  };
}
