/** Which of an image's files are in the wrong bucket for their `access`. It is pure. */

import { accessOf } from "../../rules/access.ts";
import { isPrivateKey, PRIVATE_PREFIX, withoutPrivatePrefix } from "../../specs/access.ts";
import type { Catalog, CatalogReader } from "../../specs/catalog.ts";
import { digest } from "../../specs/fingerprints.ts";
import type { Rendition } from "../../specs/image-record.ts";
import { fitsInKey, renditionKey, variantOf } from "../../specs/naming.ts";
import { oneOffSpec } from "../../specs/one-off.ts";
import type { ImageState } from "../../storage/image-state.ts";
import type { FileRef } from "../../storage/ledger.ts";
import { currentRenditions, isSameFile, refOf } from "../record/files.ts";

export interface Relocation {
  readonly rendition: Rendition;
  readonly to: string;
  /** For a file that becomes public. */
  readonly cacheControl?: string;
}

/** Whether a spec's next file is private. While that can't be told, it is if the image has any private file. */
export function writesPrivately(catalog: Catalog, { record }: ImageState, spec: string): boolean {
  const access = accessOf(catalog, spec, record.id);
  return access === "private" || (access === "unknown" && record.renditions.some(({ key }) => isPrivateKey(key)));
}

function privateKeyOf({ spec, key, format, variant }: Rendition): string {
  const name = { spec, source: "", format, width: variantOf({ key, variant }), isPrivate: true };
  return fitsInKey(PRIVATE_PREFIX + key) ? PRIVATE_PREFIX + key : renditionKey("hash", name, digest(key));
}

/**
 * Files are moved and not rendered again, since their source may be gone or archived, or their spec invalid.
 *
 * @param upToDate the files that are what their spec would make now. No other may become public.
 */
export function relocationsOf(
  image: ImageState,
  context: { catalog: Catalog; readCatalog: CatalogReader },
  upToDate: readonly FileRef[],
): Relocation[] {
  const { catalog } = context;
  return currentRenditions(image).flatMap((rendition): Relocation | [] => {
    const { spec: id, key } = rendition;
    const access = accessOf(catalog, id, image.record.id);
    if (access === "private" && !isPrivateKey(key)) return { rendition, to: privateKeyOf(rendition) };
    if (access !== "public" || !isPrivateKey(key)) return [];
    if (!upToDate.some((file) => isSameFile(file, refOf(rendition)))) return [];
    const spec = catalog.specs.find((one) => one.id === id) ?? oneOffSpec(id, image.record.id, context);
    return { rendition, to: withoutPrivatePrefix(key), cacheControl: spec?.cacheControl };
  });
}
