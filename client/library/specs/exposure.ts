/** Whether an edit makes a stored image public, or private. It is pure. */

import { isDeepStrictEqual } from "node:util";
import { isAccepted } from "../../../functions/pipeline/for-clients.ts";
import { accessOf } from "../../../functions/rules/access.ts";
import { isPrivateKey } from "../../../functions/specs/access.ts";
import type { Catalog } from "../../../functions/specs/catalog.ts";
import { type Entry, kindOf, mayBePrivate, sourceOf } from "../../../functions/specs/entries.ts";
import { recordIdOf } from "../../../functions/specs/one-off.ts";
import { appliesTo, DEFAULT_BASE } from "../../../functions/specs/spec.ts";
import type { ImageState } from "../../../functions/storage/image-state.ts";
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
function possibleBy({ id, before, after }: Change): Exposure["uncounted"] {
  const [was, is] = [privateTerms(before), privateTerms(after)];
  // A spec's own `source` only adds and deletes files, and so does its deletion.
  const isSpec = [before, after].every((entry) => !entry || kindOf(entry) === "spec");
  // One-off thumbnails are there before and after their default spec.
  const ownsFiles = (!before || !after) && id !== DEFAULT_BASE;
  if (isSpec ? ownsFiles || Boolean(was) === Boolean(is) : isDeepStrictEqual(was, is)) return [];
  return [...(was ? (["madePublic"] as const) : []), ...(is ? (["madePrivate"] as const) : [])];
}

/** The specs whose files the image has, or can be asked for. */
function specsOf(image: ImageState, { specs }: Catalog): string[] {
  const { id, status, renditions } = image.record;
  // Deleting an invalid rule releases the uploads that it held, which were meant to be private too.
  const isRenderable = status === "held" || status === "pending" || (status !== "detached" && isAccepted(image));
  return [
    ...renditions.map(({ spec }) => spec),
    ...specs.filter((spec) => isRenderable && appliesTo(spec, id)).map((spec) => spec.id),
  ];
}

function turnsOf(image: ImageState, { before, after }: Catalogs, onlySpec?: string) {
  const { id: key, status, renditions } = image.record;
  function wasPrivate(id: string) {
    const access = accessOf(before, id, key);
    const files = renditions.filter(({ spec }) => spec === id);
    return access === "private" || (access === "unknown" && files.some((file) => isPrivateKey(file.key)));
  }
  // The files of a spec that no longer matches are deleted, and not moved.
  const isDropped = (id: string) =>
    status !== "detached" && after.specs.some((spec) => spec.id === id && !appliesTo(spec, key));
  const concerned = (catalog: Catalog) =>
    specsOf(image, catalog).filter((id) => (onlySpec === undefined || recordIdOf(id) === onlySpec) && !isDropped(id));
  return {
    opens: concerned(after).some((id) => wasPrivate(id) && accessOf(after, id, key) === "public"),
    closes: concerned(before).some((id) => !wasPrivate(id) && accessOf(after, id, key) === "private"),
  };
}

/** How to count one edit's exposure. */
export interface AccessCounter {
  /** What it may do to the images that are not counted. */
  possible: Exposure["uncounted"];
  turnsOf(image: ImageState): { opens: boolean; closes: boolean };
}

/** `undefined` for an edit that can make no image public or private. */
export function accessCounterFor(change: Change, catalogs: Catalogs): AccessCounter | undefined {
  const { id, before, after, sources } = change;
  const possible = possibleBy(change);
  // An invalid record keeps private files private, whatever it says, and mending or deleting it ends that.
  const wasInvalid = catalogs.before.invalid.some((entry) => entry.id === id);
  if (sources.length === 0 || (possible.length === 0 && !wasInvalid)) return undefined;
  const isSpec = !wasInvalid && [before, after].every((entry) => !entry || kindOf(entry) === "spec");
  return { possible, turnsOf: (image) => turnsOf(image, catalogs, isSpec ? id : undefined) };
}
