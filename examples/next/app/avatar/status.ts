import type { Verdict } from "./actions";

export interface Status {
  step: "idle" | "sending" | "checking" | "accepted" | "undecided" | "failed";
  text: string;
}

/** What to tell the visitor. An upload that is still undecided may yet become the avatar. */
export function statusOf(name: string, { status, reasons }: Verdict): Status {
  switch (status) {
    case "ready":
      return { step: "accepted", text: `${name} is your new avatar.` };
    case "rejected":
      return { step: "failed", text: `${name} was not accepted. ${reasons.join(" ")}` };
    case "pending":
      return { step: "undecided", text: `${name} is waiting for a review. If it is approved, it becomes your avatar.` };
    case "held":
    case "processing":
      return { step: "undecided", text: `${name} is waiting to be checked. If it passes, it becomes your avatar.` };
    default:
      return { step: "failed", text: `${name} could not be processed. Please try again.` };
  }
}
