import type { Entry } from "./entries.ts";
import { attribute } from "./hand-typed.ts";

/** What a record asks for that only a CDN can give. */
export const warningsWithoutCdn = (entry: Entry): string[] =>
  attribute(entry, "eagerFormats")
    ? ["eagerFormats: this deployment has no CDN, so the other formats are rendered only by `renditor generate`."]
    : [];
