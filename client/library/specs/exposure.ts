/** How many stored images an edit makes public, and how many private. */

import { isDeepStrictEqual } from "node:util";
import { isIn } from "../../../functions/pipeline/admission/state.ts";
import { uploadsUnder } from "../../../functions/pipeline/jobs/listings.ts";
import { accessOf } from "../../../functions/rules/access.ts";
import { isPrivateKey } from "../../../functions/specs/access.ts";
import type { Catalog } from "../../../functions/specs/catalog.ts";
import { type Entry, kindOf, mayBePrivate, sourceOf } from "../../../functions/specs/entries.ts";
import { covers, listingPrefixes } from "../../../functions/specs/sources.ts";
import { appliesTo } from "../../../functions/specs/spec.ts";
import { isStaged } from "../../../functions/specs/staging.ts";
import type { ImageState } from "../../../functions/storage/image-state.ts";
import type { Connection } from "../connection/connection.ts";
import { isDenial } from "../connection/faults.ts";
import { findImages } from "../records/find.ts";
import type { Change } from "./changes.ts";

/** Numbers of images, including detached ones. */
export interface Exposure {
  /** Images with private renditions that anyone will be able to fetch. */
  madePublic: number;
  /** Images with public URLs that will stop working. */
  madePrivate: number;
  /** The changes that may also affect images that were not counted. */
  uncounted: ("madePublic" | "madePrivate")[];
}

/** The specs table before and after the edits. */
export interface Catalogs {
  before: Catalog;
  after: Catalog;
}

const privateTerms = (entry?: Entry) =>
  entry && mayBePrivate(entry) ? { kind: kindOf(entry), source: sourceOf(entry) } : undefined;

/** What an edit can do, told from its records alone. */
function possibleBy({ before, after }: Change): Exposure["uncounted"] {
  const [was, is] = [privateTerms(before), privateTerms(after)];
  // A spec's own `source` only adds and deletes files, and so does its deletion.
  const isSpec = [before, after].every((entry) => !entry || kindOf(entry) === "spec");
  if (isSpec ? !before || !after || Boolean(was) === Boolean(is) : isDeepStrictEqual(was, is)) return [];
  return [...(was ? (["madePublic"] as const) : []), ...(is ? (["madePrivate"] as const) : [])];
}

/** The specs whose files the image has, or can be asked for. */
function specsOf(image: ImageState, { specs }: Catalog): string[] {
  const { id, status, renditions } = image.record;
  // Deleting an invalid rule releases the uploads that it held, which were meant to be private too.
  const isRenderable = status === "held" || (status !== "detached" && isIn(image, "accepted"));
  return [
    ...renditions.map(({ spec }) => spec),
    ...specs.filter((spec) => isRenderable && appliesTo(spec, id)).map((spec) => spec.id),
  ];
}

function turnsOf(image: ImageState, { before, after }: Catalogs, onlySpec?: string) {
  const { id: key, renditions } = image.record;
  function wasPrivate(id: string) {
    const access = accessOf(before, id, key);
    const files = renditions.filter(({ spec }) => spec === id);
    return access === "private" || (access === "unknown" && files.some((file) => isPrivateKey(file.key)));
  }
  const concerned = (catalog: Catalog) => specsOf(image, catalog).filter((id) => id === (onlySpec ?? id));
  return {
    opens: concerned(after).some((id) => wasPrivate(id) && accessOf(after, id, key) === "public"),
    closes: concerned(before).some((id) => !wasPrivate(id) && accessOf(after, id, key) === "private"),
  };
}

type Visit = (image: ImageState) => void;

/** Says whether it saw them all. */
async function visitUploaded(connection: Connection, sources: readonly string[], most: number, visit: Visit) {
  let listed = 0;
  for (const prefix of listingPrefixes(sources)) {
    for await (const page of uploadsUnder(connection, prefix)) {
      const taken = page.slice(0, most - listed);
      listed += taken.length;
      const keys = taken.filter((key) => covers(sources, key) && !isStaged(key));
      for (const image of await findImages(connection, keys)) {
        if (image && image.record.status !== "detached") visit(image);
      }
      if (taken.length < page.length) return false;
    }
  }
  return true;
}

/** A detached image has no upload, so only a scan of the records finds it. Says whether it saw them all. */
async function visitDetached({ images: table }: Connection, sources: readonly string[], most: number, visit: Visit) {
  let [cursor, scanned]: [string | undefined, number] = [undefined, 0];
  do {
    const { images, next } = await table.scan(cursor);
    for (const image of images)
      if (image.record.status === "detached" && covers(sources, image.record.id)) visit(image);
    [cursor, scanned] = [next, scanned + images.length];
  } while (cursor !== undefined && scanned < most);
  return cursor === undefined;
}

/** `undefined` for an edit that makes no image public or private. */
export async function exposureOf(
  connection: Connection,
  change: Change,
  catalogs: Catalogs,
  most: number,
): Promise<Exposure | undefined> {
  const { id, before, after, sources } = change;
  const possible = possibleBy(change);
  // An invalid record keeps private files private, whatever it says, and mending or deleting it ends that.
  const wasInvalid = catalogs.before.invalid.some((entry) => entry.id === id);
  if (sources.length === 0 || (possible.length === 0 && !wasInvalid)) return undefined;

  const isSpec = !wasInvalid && [before, after].every((entry) => !entry || kindOf(entry) === "spec");
  const counts = { madePublic: 0, madePrivate: 0 };
  function count(image: ImageState): void {
    const { opens, closes } = turnsOf(image, catalogs, isSpec ? id : undefined);
    if (opens) counts.madePublic++;
    if (closes) counts.madePrivate++;
  }
  const unlessDenied = (error: unknown) => (isDenial(error) ? false : Promise.reject(error));
  const sawAll = [
    await visitUploaded(connection, sources, most, count).catch(unlessDenied),
    possible.length === 0 || (await visitDetached(connection, sources, most, count).catch(unlessDenied)),
  ].every(Boolean);
  const uncounted = sawAll ? [] : possible;
  return counts.madePublic + counts.madePrivate + uncounted.length > 0 ? { ...counts, uncounted } : undefined;
}
