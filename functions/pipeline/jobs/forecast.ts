/** What a catalog would make of one stored image's files. The plan decides; this only names the keys. */

import type { Catalog } from "../../specs/catalog.ts";
import { recordIdOf } from "../../specs/one-off.ts";
import type { Spec } from "../../specs/spec.ts";
import type { ImageState } from "../../storage/image-state.ts";
import type { FileRef } from "../../storage/ledger.ts";
import type { Upload } from "../../storage/uploads.ts";
import { renditionsViewOf, viewOf } from "../observe.ts";
import type { Reader } from "../pipeline.ts";
import { currentRenditions, isSameFile, keepOnly, refOf } from "../record/files.ts";
import { recordedUpload } from "../record/state.ts";
import { planFiles } from "../renditions/plan.ts";
import { keysFor } from "../renditions/writer.ts";

export interface FileForecast {
  /** The files that would be rendered, by spec. A width that would enlarge the result is among them. */
  readonly due: readonly { spec: Spec; files: readonly { key: string; variant?: number }[] }[];
  /** The stored files that would stay as they are. */
  readonly kept: readonly string[];
}

/** @param onDemand the specs whose stored files count as asked for, since the CDN would render them again */
export async function forecastFiles(
  reader: Reader,
  { image, upload = recordedUpload(image), catalog }: { image: ImageState; upload?: Upload; catalog: Catalog },
  onDemand: readonly string[],
): Promise<FileForecast> {
  const found = await viewOf(reader, { image, upload, catalog, request: { key: upload.key }, caller: "backfill" });
  const wanted = image.record.renditions.filter(({ spec }) => onDemand.includes(recordIdOf(spec))).map(refOf);
  const view = renditionsViewOf({ ...found, wanted });
  const { targets, keep } = planFiles(view);
  // A plan keeps an outdated file until it is replaced, which may be under another name.
  const isDue = (file: FileRef) => targets.some(({ files }) => files.some((due) => isSameFile(due, file)));
  return {
    due: targets.map((target) => ({
      spec: target.spec,
      files: keysFor(view, target).map((key, at) => ({ key, variant: target.files[at]?.variant })),
    })),
    kept: currentRenditions(keepOnly(image, keep)).flatMap((file) => (isDue(refOf(file)) ? [] : file.key)),
  };
}
