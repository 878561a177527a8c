/** What an edit would do to one image's files. It compares the pipeline's forecast with the record. */

import { type FileForecast, forecastFiles } from "../../../functions/pipeline/for-clients.ts";
import type { Catalog } from "../../../functions/specs/catalog.ts";
import { variantOf } from "../../../functions/specs/naming.ts";
import { recordIdOf } from "../../../functions/specs/one-off.ts";
import type { ImageState } from "../../../functions/storage/image-state.ts";
import type { Connection } from "../connection/connection.ts";
import { resultSize } from "../delivery/result-size.ts";
import { findImages, findUpload } from "../records/find.ts";

export interface Forecast {
  /** It gets a file at a key that it doesn't have now. */
  gains: boolean;
  /** A file is rendered again at the same key. */
  changes: boolean;
  /** One of its files is deleted, so that its URL stops working. */
  loses: boolean;
}

/** A plan names every width, and only rendering leaves out those that would enlarge the result. */
function keysToWrite(
  { processors }: Connection,
  { record, ledger }: ImageState,
  { spec, files }: FileForecast["due"][0],
) {
  if (files.every(({ variant }) => variant === undefined)) return files.map(({ key }) => key);
  const stored = record.renditions.find((file) => file.spec === spec.id && variantOf(file) === undefined);
  const width = resultSize(spec, processors, ledger.facts, record.edits).width ?? stored?.width ?? Infinity;
  return files.flatMap(({ key, variant = 0 }) => (variant <= width ? key : []));
}

function forecastFor(connection: Connection, image: ImageState, { due, kept }: FileForecast, id: string): Forecast {
  const targets = due.filter(({ spec }) => recordIdOf(spec.id) === id);
  const had = image.record.renditions.flatMap(({ spec, key }) => (recordIdOf(spec) === id ? key : []));
  const written = targets.flatMap((target) => keysToWrite(connection, image, target));
  return {
    gains: targets.some(({ spec }) => spec.strategy === "eager") && written.some((key) => !had.includes(key)),
    changes: written.some((key) => had.includes(key)),
    loses: had.some((key) => !written.includes(key) && !kept.includes(key)),
  };
}

/** Every image reads the same few files, such as a watermark's. */
function onceForEach<Value>(find: (key: string) => Promise<Value>) {
  const found = new Map<string, Promise<Value>>();
  return (key: string) => {
    const value = found.get(key) ?? find(key);
    found.set(key, value);
    return value;
  };
}

/**
 * Gives a function from an image to a forecast for each of the edited ids.
 *
 * @param catalog the specs table as it would be after the edits
 */
export function forecaster(connection: Connection, catalog: Catalog, ids: readonly string[]) {
  const reader = {
    ...connection,
    uploads: { ...connection.uploads, find: onceForEach((key) => findUpload(connection, key)) },
    images: { ...connection.images, find: onceForEach(async (key) => (await findImages(connection, [key]))[0]) },
  };
  const readsMetadata = catalog.specs.some(
    ({ id, processors }) => ids.includes(id) && processors.some(({ references }) => references.size > 0),
  );

  return async (image: ImageState): Promise<Map<string, Forecast>> => {
    // A record of format version 1 has no metadata. Any other saves a call for each image.
    const isPartial = readsMetadata && (image.ledger.wholeSpecs ?? []).length > 0;
    const upload = isPartial ? await findUpload(connection, image.record.id) : undefined;
    const files = await forecastFiles(reader, { image, upload, catalog }, connection.deployment.cdnUrl ? ids : []);
    return new Map(ids.map((id) => [id, forecastFor(connection, image, files, id)]));
  };
}
