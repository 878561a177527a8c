/** What the rest of the pipeline may know of admission. All of it is pure. */

import type { ImageFacts } from "../../specs/image-record.ts";
import { isStaged } from "../../specs/staging.ts";
import type { ImageState } from "../../storage/image-state.ts";
import { STATUS_OF } from "../../storage/ledger.ts";
import type { Conclusion } from "../record/conclusion.ts";
import { hasNewDecision } from "./review.ts";
import { isIn } from "./state.ts";

/** The facts of an upload that renditions are for: it has passed the rules, and is at its own key. */
export const factsToRender = (image: ImageState): ImageFacts | undefined =>
  isIn(image, "passed", "accepted") && !isStaged(image.record.id) ? image.ledger.facts : undefined;

export const isAccepted = (image: ImageState): boolean => isIn(image, "accepted");

/** The status, errors and warnings that a record has from its verdict. */
export function verdictConclusion(image: ImageState): Conclusion {
  const {
    record,
    ledger: { verdict, pictureWarnings = [] },
  } = image;
  const status = verdict && !hasNewDecision(image) ? STATUS_OF[verdict.state] : "processing";
  return {
    status: status === "ready" && isStaged(record.id) ? "processing" : status,
    errors: verdict?.errors ?? [],
    warnings: [...(verdict?.warnings ?? []), ...(status === "ready" ? pictureWarnings : [])],
  };
}
