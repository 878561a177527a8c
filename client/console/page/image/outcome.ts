import { isStaged } from "../../../../functions/specs/staging.ts";
import type { ImageRecord } from "../../api.ts";

export interface Outcome {
  tone: "good" | "warn" | "bad";
  message: string;
}

/** How a restore, a replacement or a retry ended. The page shows the record's errors by itself. */
export function outcomeOf(subject: string, { id, status, errors }: ImageRecord): Outcome {
  const untouched = isStaged(id) ? " Nothing was replaced." : "";
  if (status === "pending") return { tone: "warn", message: `${subject} waits for review.${untouched}` };
  if (status === "held") return { tone: "warn", message: `${subject} is held until a rule is fixed.${untouched}` };
  if (status === "rejected") return { tone: "bad", message: `${subject} was rejected.${untouched}` };
  if (status === "failed") return { tone: "bad", message: `${subject} could not be processed.${untouched}` };
  if (errors.length > 0) return { tone: "warn", message: `${subject} is ${status}, with errors.` };
  return { tone: "good", message: `${subject} is ${status}.` };
}
