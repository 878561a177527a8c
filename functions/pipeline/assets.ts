/** The uploads, such as a watermark's file, that drawings read beside their source. */

import type { Engine } from "../imaging/contract.ts";
import { describeBytes, type Limits } from "../specs/limits.ts";
import { assetsOf, type Drawing } from "../specs/spec.ts";
import { quote } from "../specs/spelling.ts";
import type { ImageState } from "../storage/image-state.ts";
import type { Upload } from "../storage/uploads.ts";
import { inParallel } from "./parallel.ts";
import type { Pipeline } from "./pipeline.ts";
import { whyUnreadable } from "./record/state.ts";
import { isUnreadable } from "./source.ts";

/** By key: the files that the specs and the rule's `process` read, or else why one can't be read. */
export type Assets = ReadonlyMap<string, Upload | string>;

/** An upload as one drawing reads it. */
type Asset = Upload & { readonly isFont?: boolean };

const MISSING = "is not in the uploads bucket.";

/** A drawing's assets, or what is wrong with them. One that can't be read counts as missing. */
export function assetsFor(
  view: { image: ImageState; assets: Assets; limits: Limits },
  drawing: Drawing,
): { uploads: Asset[]; problem?: undefined } | { problem: string } {
  const { imageBytes } = view.limits;
  const fonts = drawing.processors.flatMap(({ processor, parameters }) => processor.fonts?.(parameters) ?? []);
  const uploads: Asset[] = [];
  for (const key of assetsOf(drawing)) {
    const asset = view.assets.get(key) ?? MISSING;
    const needs = (which: string) => ({ problem: `It needs ${quote(key)}, which ${which}` });
    if (typeof asset === "string") return needs(asset);
    if (asset.bytes > imageBytes) return needs(`is over the limit of ${describeBytes(imageBytes)}.`);
    const reason = whyUnreadable(view.image, asset);
    if (reason !== undefined) return needs(`can't be used. ${reason}`);
    uploads.push({ ...asset, isFont: fonts.includes(key) });
  }
  return { uploads };
}

/** The ETags of the assets that each engine has decoded whole, so that a watermark is checked once and not for each image. */
const sound = new WeakMap<Engine, Set<string>>();
const MAX_REMEMBERED = 1000;

async function checkPicture(engine: Engine, { etag }: Upload, bytes: Uint8Array): Promise<void> {
  const known = sound.get(engine) ?? new Set();
  if (known.has(etag)) return;
  await (await engine.open(bytes)).render([]);
  sound.set(engine, known.size < MAX_REMEMBERED ? known.add(etag) : new Set());
}

/** A picture that is named as a font may be another spec's watermark, so it is left to fail only where it is used as one. */
const checkFont = (engine: Engine, asset: Upload, bytes: Uint8Array) =>
  engine.checkFont(bytes).catch((fault) => checkPicture(engine, asset, bytes).catch(() => Promise.reject(fault)));

/** The bytes of each asset by key, and those that turn out not to be pictures or fonts. */
export async function readAssets({ uploads, engine }: Pipeline, assets: readonly Asset[]) {
  const files = new Map<string, Uint8Array>();
  const unreadable: { asset: Upload; reason: string }[] = [];
  await inParallel([...new Map(assets.map((asset) => [asset.key, asset])).values()], async (asset) => {
    try {
      const bytes = await uploads.read(asset);
      const isFont = assets.some((one) => one.key === asset.key && one.isFont);
      await (isFont ? checkFont : checkPicture)(engine, asset, bytes);
      files.set(asset.key, bytes);
    } catch (error) {
      if (!isUnreadable(error)) throw error;
      unreadable.push({ asset, reason: error.message });
    }
  });
  return { files, unreadable };
}
