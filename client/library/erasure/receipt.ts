/** What an erasure removed, and what it could not. It is pure. */

import type { Catalog } from "../../../functions/specs/catalog.ts";
import { isOneOff } from "../../../functions/specs/one-off.ts";
import { HASHED_CACHE_CONTROL, STABLE_CACHE_CONTROL } from "../../../functions/specs/spec.ts";
import { isStaged } from "../../../functions/specs/staging.ts";
import type { Deployment } from "../../../functions/storage/deployment.ts";
import type { KeyHistory } from "../history/versions.ts";
import type { Lock } from "./objects.ts";

export interface ErasureCounts {
  /** Current originals. */
  originals: number;
  /** Old versions of originals. */
  versions: number;
  /** Staged copies, with their old versions. */
  staged: number;
  quarantined: number;
  /** Files in the public and the private bucket. */
  renditions: number;
  records: number;
  hashes: number;
}

export interface ErasureReceipt extends ErasureCounts {
  /** Sentences about what can't be removed, and until when it stays. */
  remaining: string[];
}

export const noCounts = (): ErasureCounts => ({
  originals: 0,
  versions: 0,
  staged: 0,
  quarantined: 0,
  renditions: 0,
  records: 0,
  hashes: 0,
});

/** Delete markers hold nothing, and are not counted. */
export function countVersions(
  counts: ErasureCounts,
  bucket: "uploads" | "quarantine",
  { key, versions }: KeyHistory,
): void {
  for (const { current } of versions.filter(({ deleted }) => !deleted)) {
    counts[bucket === "quarantine" ? "quarantined" : isStaged(key) ? "staged" : current ? "originals" : "versions"]++;
  }
}

/** What outlasts an erasure, gathered as it goes. */
export interface Leftovers {
  /** The specs whose files were erased. One-off thumbnails count as one. */
  readonly specs: Set<string>;
  locked: number;
  /** In milliseconds. It is `Infinity` under a legal hold. */
  lockedUntil: number;
}

export function noteLocks(leftovers: Leftovers, locks: readonly Lock[]): void {
  leftovers.locked += locks.length;
  for (const { until } of locks) leftovers.lockedUntil = Math.max(leftovers.lockedUntil, until?.getTime() ?? Infinity);
}

const DAY_SECONDS = 86_400;
const BACKUP_DAYS = 35;

const secondsIn = (header: string, directive: string) =>
  Number(new RegExp(`(?:^|[ ,])${directive}=(\\d+)`, "i").exec(header)?.[1] ?? Number.NaN);

export function remainingAfter(
  { specs, locked, lockedUntil }: Leftovers,
  catalog: Catalog,
  deployment: Deployment,
  now: number,
): string[] {
  const after = (seconds: number) => `${new Date(now + seconds * 1000 + 59_999).toISOString().slice(0, 16)}Z`;
  // The files of a spec that is gone may have had the longest default.
  const headers = [...specs].map(
    (id) =>
      catalog.specs.find((spec) => spec.id === id)?.cacheControl ??
      (isOneOff(id) ? STABLE_CACHE_CONTROL : HASHED_CACHE_CONTROL),
  );
  const inBrowsers = Math.max(0, ...headers.map((header) => secondsIn(header, "max-age") || 0));
  const inCdn = Math.min(
    DAY_SECONDS,
    Math.max(inBrowsers, ...headers.map((header) => secondsIn(header, "s-maxage") || 0)),
  );
  const lockEnd = lockedUntil === Infinity ? "a legal hold is lifted" : new Date(lockedUntil).toISOString();
  const cdn = deployment.purgeQueueUrl
    ? "The CDN serves its cached renditions until the purge that was queued has finished, usually within minutes."
    : `The CDN may serve cached renditions until ${after(inCdn)}.`;
  return [
    locked > 0 &&
      `Object Lock keeps ${locked} version(s) of originals until ${lockEnd}. Until then a restore can bring them back. Erase again after that.`,
    specs.size > 0 && deployment.cdnUrl !== undefined && cdn,
    specs.size > 0 &&
      `Browsers and other caches may keep renditions that they fetched until ${after(Math.max(inBrowsers, inCdn))}.`,
    `The tables' point-in-time backups keep the erased records and hashes until ${after(BACKUP_DAYS * DAY_SECONDS)}.`,
    "Logs name the keys until the log retention ends, and queued messages do for up to 14 days. Neither holds a picture.",
  ].filter((sentence) => sentence !== false);
}
