/** An erasure's counts in words, for the CLI and the console alike. It imports nothing that a browser lacks. */
import type { ErasureCounts } from "./receipt.ts";

const NOUNS: Record<keyof ErasureCounts, [one: string, many: string]> = {
  originals: ["original", "originals"],
  versions: ["old version", "old versions"],
  staged: ["staged copy", "staged copies"],
  quarantined: ["quarantined copy", "quarantined copies"],
  renditions: ["rendition", "renditions"],
  records: ["record", "records"],
  hashes: ["hash", "hashes"],
};

const KINDS = Object.keys(NOUNS) as (keyof ErasureCounts)[];

export const totalOf = (counts: ErasureCounts): number => KINDS.reduce((sum, kind) => sum + counts[kind], 0);

/** `1 original, 2 old versions and 1 record` */
export const describeCounts = (counts: ErasureCounts): string =>
  new Intl.ListFormat("en-GB").format(
    KINDS.filter((kind) => counts[kind] > 0).map(
      (kind) => `${counts[kind].toLocaleString("en")} ${NOUNS[kind][counts[kind] === 1 ? 0 : 1]}`,
    ),
  );
