/** Resampling blends a palette's few colours into thousands, so a smaller picture can make a larger file. */
import { withPalette } from "./color/palette.ts";
import { release } from "./memory.ts";
import type { Raster } from "./raster.ts";

export interface Budget {
  /** The size of the source. */
  readonly bytes: number;
  /** Whether the spec draws on the picture. A watermark, say, needs colours of its own. */
  readonly addsColors: boolean;
}

/** A GIF keeps the 256th for pixels that don't change. */
const PALETTE_SIZES = [255, 180, 128, 90, 64, 45, 32, 24, 16, 12, 8, 6, 4, 3, 2];
const FEWEST_WITH_ADDED_COLORS = 32;

/** Means, out of 255. Beyond the largest, a larger file is the lesser harm. */
const [VISIBLE_ERROR, LARGEST_ERROR] = [2, 20];

/** With this much of the budget spent, a few more colours are not worth another encoding. */
const CLOSE_ENOUGH = 0.8;

/** A file with about as many colours as the budget allows, if there is one. */
export async function withinBudget(
  raster: Raster,
  { bytes, addsColors }: Budget,
  encode: (reduced: Raster, colors: number) => Promise<Buffer>,
): Promise<Buffer | undefined> {
  let sizes = PALETTE_SIZES.filter((size) => !addsColors || size >= FEWEST_WITH_ADDED_COLORS);
  let best: Buffer | undefined;
  // A full palette is often enough. After that, a binary search.
  for (let at = 0; at < sizes.length; at = sizes.length >> 1) {
    const size = sizes[at] ?? 0;
    const { reduced, error } = withPalette(raster, size);
    const file = error > LARGEST_ERROR ? undefined : await encode(reduced, size);
    release(reduced.data.buffer);
    if (size === PALETTE_SIZES[0] && error > VISIBLE_ERROR && raster.frames > 1) {
      // One palette is too few for these frames, and the encoder can give each its own.
      const undithered = await encode(raster, 256);
      if (undithered.length <= bytes) return undithered;
    }
    const isTooLarge = file !== undefined && file.length > bytes;
    if (file && !isTooLarge) best = file;
    if (best && best.length > CLOSE_ENOUGH * bytes) break;
    sizes = isTooLarge ? sizes.slice(at + 1) : sizes.slice(0, at);
  }
  return best;
}
