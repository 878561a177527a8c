/** What a record says of the picture itself, whether or not it has files: its placeholder and its details. It is pure. */

import type { Summary, SummaryOptions } from "../../imaging/contract.ts";
import { editsIn, framingOf } from "../../specs/edits.ts";
import { digest } from "../../specs/fingerprints.ts";
import type { ImageState } from "../../storage/image-state.ts";
import { edit } from "../record/state.ts";
import type { RenditionsView } from "./view.ts";

export const summaryOptionsOf = ({ upload, image, hasDetails }: RenditionsView): SummaryOptions => ({
  edits: editsIn(upload.metadata).edits,
  details: hasDetails && !image.record.details,
});

function placeholderEditsOf({ edits }: SummaryOptions): string | undefined {
  const framing = framingOf(edits);
  return framing && digest(framing);
}

/** Whether the picture must be decoded even if no file is due. Rules apply on arrival, so missing details wait for `generate`. */
export function needsSummary(view: RenditionsView): boolean {
  const asked = summaryOptionsOf(view);
  const isStale = view.image.ledger.placeholderEdits !== placeholderEditsOf(asked);
  return !view.onlyWanted && (isStale || Boolean(asked.details && view.generate));
}

/** Each render draws a placeholder, at a slightly different scale. Keeping the first saves an event for no change. */
export function noteSummary(
  image: ImageState,
  asked: SummaryOptions,
  { color, thumbhash, details }: Summary,
): ImageState {
  const placeholderEdits = placeholderEditsOf(asked);
  const isStale = image.ledger.placeholderEdits !== placeholderEdits;
  return edit(image, { placeholderEdits }, { ...(isStale && { color, thumbhash }), ...(details && { details }) });
}
