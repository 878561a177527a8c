/** What an edit would do to one image's files. The pipeline's own plan decides; this only compares it with the record. */
import { renditionsViewOf, viewOf } from "../../../functions/pipeline/observe.ts";
import { currentRenditions, isSameFile, keepOnly, refOf } from "../../../functions/pipeline/record/files.ts";
import { type FilePlan, planFiles, type Target } from "../../../functions/pipeline/renditions/plan.ts";
import type { RenditionsView } from "../../../functions/pipeline/renditions/view.ts";
import { keysFor } from "../../../functions/pipeline/renditions/writer.ts";
import type { Catalog } from "../../../functions/specs/catalog.ts";
import { variantOf } from "../../../functions/specs/naming.ts";
import type { ImageState } from "../../../functions/storage/image-state.ts";
import type { FileRef } from "../../../functions/storage/ledger.ts";
import type { Upload } from "../../../functions/storage/uploads.ts";
import type { Connection } from "../connection/connection.ts";
import { resultSize } from "../delivery/result-size.ts";
import { findUpload } from "../records/find.ts";

export interface Forecast {
  /** It gets a file at a key that it doesn't have now. */
  gains: boolean;
  /** A file is rendered again at the same key. */
  changes: boolean;
  /** One of its files is deleted, so that its URL stops working. */
  loses: boolean;
}

/** All that a plan reads of an upload is in its record, which saves a call for each image. */
const uploadIn = ({ record: { id, etag = "", bytes = 0, metadata = {} } }: ImageState): Upload => ({
  ...{ key: id, etag, bytes, metadata },
  ...{ modifiedAt: 0, tagged: false, headers: {} },
});

/** A plan names every width, and only rendering leaves out those that would enlarge the result. */
function keysToWrite({ processors }: Connection, view: RenditionsView, target: Target): string[] {
  const keys = keysFor(view, target);
  if (target.files.every(({ variant }) => variant === undefined)) return keys;
  const { record, ledger } = view.image;
  const stored = record.renditions.find(({ spec, key }) => spec === target.spec.id && variantOf(key) === undefined);
  const width = resultSize(target.spec, processors, ledger.facts).width ?? stored?.width ?? Infinity;
  return keys.filter((key) => (variantOf(key) ?? 0) <= width);
}

function forecastFor(connection: Connection, view: RenditionsView, { targets, keep }: FilePlan, id: string): Forecast {
  const target = targets.find(({ spec }) => spec.id === id);
  const had = view.image.record.renditions.flatMap(({ spec, key }) => (spec === id ? key : []));
  const written = target ? keysToWrite(connection, view, target) : [];
  // A plan keeps an outdated file until it is replaced, which may be under another name.
  const isDue = (file: FileRef) => target?.files.some((due) => isSameFile(due, file));
  const kept = currentRenditions(keepOnly(view.image, keep)).flatMap((file) => (isDue(refOf(file)) ? [] : file.key));
  return {
    gains: target?.spec.strategy === "eager" && written.some((key) => !had.includes(key)),
    changes: written.some((key) => had.includes(key)),
    loses: had.some((key) => !written.includes(key) && !kept.includes(key)),
  };
}

/**
 * Gives a function from an image to a forecast for each of the edited ids.
 *
 * @param catalog the specs table as it would be after the edits
 */
export function forecaster(connection: Connection, catalog: Catalog, ids: readonly string[]) {
  const assets = new Map<string, Promise<Upload | undefined>>();
  function findOnce(key: string) {
    const asset = assets.get(key) ?? findUpload(connection, key);
    assets.set(key, asset);
    return asset;
  }
  const reader = { ...connection, uploads: { ...connection.uploads, find: findOnce } };
  const readsMetadata = catalog.specs.some(
    ({ id, processors }) => ids.includes(id) && processors.some(({ references }) => references.size > 0),
  );

  return async (image: ImageState): Promise<Map<string, Forecast>> => {
    const { id: key, renditions } = image.record;
    // A record of format version 1 has no metadata.
    const isPartial = readsMetadata && (image.ledger.wholeSpecs ?? []).length > 0;
    const upload = (isPartial ? await findUpload(connection, key) : undefined) ?? uploadIn(image);
    const found = await viewOf(reader, { image, upload, catalog, request: { key }, caller: "backfill" });
    // An outdated on-demand file is deleted, but its URL goes on working if the CDN can render it again.
    const wanted = connection.deployment.cdnUrl ? renditions.filter(({ spec }) => ids.includes(spec)).map(refOf) : [];
    const view = renditionsViewOf({ ...found, wanted });
    const plan = planFiles(view);
    return new Map(ids.map((id) => [id, forecastFor(connection, view, plan, id)]));
  };
}
