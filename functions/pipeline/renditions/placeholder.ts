/** The record's `color` and `thumbhash` follow the image's crop and rotation, even if it has no file. It is pure. */

import type { RenderResult } from "../../imaging/contract.ts";
import { editsIn, framingOf } from "../../specs/edits.ts";
import { digest } from "../../specs/fingerprints.ts";
import type { ImageState } from "../../storage/image-state.ts";
import type { Upload } from "../../storage/uploads.ts";
import { edit } from "../record/state.ts";

function placeholderEditsOf({ metadata }: Upload): string | undefined {
  const framing = framingOf(editsIn(metadata).edits);
  return framing && digest(framing);
}

export const isPlaceholderStale = (image: ImageState, upload: Upload): boolean =>
  image.ledger.placeholderEdits !== placeholderEditsOf(upload);

/** Each render draws one, at a slightly different scale. Keeping the first saves an event for no change. */
export const notePlaceholder = (image: ImageState, upload: Upload, { color, thumbhash }: RenderResult): ImageState =>
  isPlaceholderStale(image, upload)
    ? edit(image, { placeholderEdits: placeholderEditsOf(upload) }, { color, thumbhash })
    : image;
