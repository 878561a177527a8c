/** A walk goes through one listing after another, a page at a time. Each stretch of it is a leg. */

import { covers, listingPrefixes } from "../../specs/sources.ts";
import { isTaken, takenUnder } from "../../specs/upload-prefixes.ts";
import type { Job } from "../../storage/jobs-table.ts";
import type { Listing, Position, Task } from "../messages.ts";
import type { Stores } from "../pipeline.ts";
import { addToTally, unmatchedIn } from "./tally.ts";

interface Leg {
  /** `tally` lists the renditions too, but only to find which of them the next leg must look at. */
  listing: Listing | "tally" | "nothing";
  prefix: string;
}

export interface Page {
  listing: Listing;
  /** The keys to look at. */
  keys: string[];
  /** How many keys it adds to the walk's count. */
  listed: number;
  /** Absent after the last page. */
  next?: Position;
}

/** What a walk covers. */
type Scope = Pick<Job, "patterns" | "scansRecords">;

function legsOf({ uploadPrefixes }: Stores, { sweep, cleanup }: Task, { patterns, scansRecords }: Scope): Leg[] {
  const prefixes = listingPrefixes(patterns).flatMap((prefix) => takenUnder(uploadPrefixes, prefix));
  // A job needs a leg in which to finish, even if all that it covers is someone else's.
  if (prefixes.length === 0 && patterns.length > 0) return [{ listing: "nothing", prefix: "" }];
  const uploads = prefixes.map((prefix): Leg => ({ listing: "uploads", prefix }));
  // These can't be listed by a source's prefix.
  const whole = (...listings: Leg["listing"][]) =>
    uploads.length > 0 ? listings.map((listing) => ({ listing, prefix: "" })) : [];
  if (cleanup) return whole("records");
  if (sweep) return [...uploads, ...whole("records", "tally", "renditions")];
  // The records come last, so an upload that is deleted during the walk is found in one or the other.
  return scansRecords ? [...uploads, ...whole("records")] : uploads;
}

async function read(stores: Stores, task: Task, { listing, prefix }: Leg, { cursor, tally }: Position) {
  if (listing === "uploads") return { ...(await stores.uploads.list(prefix, cursor)), tally };
  if (listing === "records") {
    const page = await stores.images.list(cursor);
    return { ...page, tally: task.sweep ? addToTally(tally, page.files) : undefined };
  }
  const page = await stores.renditions.list(prefix, cursor);
  return { ...page, tally: listing === "tally" ? addToTally(tally, page.keys) : tally };
}

/** `undefined` if the walk has no such leg. */
export async function pageAt(stores: Stores, task: Task, scope: Scope, position: Position): Promise<Page | undefined> {
  const legs = legsOf(stores, task, scope);
  const leg = legs[position.leg];
  if (!leg) return undefined;
  const { listing } = leg;
  if (listing === "nothing") return { listing: "uploads", keys: [], listed: 0 };
  const { keys: all, next: cursor, tally } = await read(stores, task, leg, position);
  if (cursor !== undefined && cursor === position.cursor)
    throw new Error(`The listing of ${listing} does not advance.`);

  const nextLeg = cursor === undefined ? position.leg + 1 : position.leg;
  const isOver = nextLeg === legs.length || (legs[nextLeg]?.listing === "renditions" && tally === undefined);
  const next = isOver ? undefined : { leg: nextLeg, cursor, tally };
  if (listing === "tally") return { listing: "renditions", keys: [], listed: all.length, next };
  if (listing === "renditions") return { listing, keys: unmatchedIn(tally, all), listed: 0, next };
  const keys = all.filter((key) => covers(scope.patterns, key) && isTaken(stores.uploadPrefixes, key));
  return { listing, keys, listed: keys.length, next };
}

/** Every page of a walk. */
export async function* pagesOf(stores: Stores, task: Task, patterns: readonly string[]): AsyncGenerator<Page> {
  for (let position: Position | undefined = { leg: 0 }; position; ) {
    const page: Page | undefined = await pageAt(stores, task, { patterns: [...patterns] }, position);
    if (page) yield page;
    position = page?.next;
  }
}

/** The keys of the uploads under a literal prefix, a page at a time. */
export async function* uploadsUnder(
  { uploads, uploadPrefixes }: Pick<Stores, "uploads" | "uploadPrefixes">,
  within: string,
): AsyncGenerator<string[]> {
  for (const prefix of takenUnder(uploadPrefixes, within)) {
    let cursor: string | undefined;
    do {
      const { keys, next } = await uploads.list(prefix, cursor);
      yield keys;
      cursor = next;
    } while (cursor !== undefined);
  }
}
