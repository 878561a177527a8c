/** 64 bits that change little when a picture is resized, recompressed or brightened. Stored hashes rely on every step. */
import { type Raster, withChannels } from "./raster.ts";

const SIDE = 32;
const WAVES = 8;

export const HASHED_SIZE = { width: SIDE, height: SIDE };

/** The lowest waves of a discrete cosine transform. */
const wavesOf = (levels: readonly number[]) =>
  Array.from({ length: WAVES }, (_, wave) =>
    levels.reduce((sum, level, at) => sum + level * Math.cos(((2 * at + 1) * wave * Math.PI) / (2 * SIDE)), 0),
  );

/** Each bit says whether one of the 8 × 8 lowest waves is above their median. What is transparent counts as white. */
export function perceptualHashOf(small: Raster): string {
  const { data } = withChannels(small, 4);
  function grayAt(x: number, y: number): number {
    const [red = 0, green = 0, blue = 0, alpha = 0] = data.subarray(4 * (y * SIDE + x));
    return ((0.299 * red + 0.587 * green + 0.114 * blue) * alpha) / 255 + 255 - alpha;
  }
  const rows = Array.from({ length: SIDE }, (_, y) => wavesOf(Array.from({ length: SIDE }, (_, x) => grayAt(x, y))));
  const columns = Array.from({ length: WAVES }, (_, x) => wavesOf(rows.map((row) => row[x] ?? 0)));
  // Rounded, so that a flat picture's hash is not that of its rounding errors.
  const waves = columns.flatMap((_, y) => columns.map((column) => Math.round(column[y] ?? 0)));
  const median = waves.toSorted((a, b) => a - b)[waves.length / 2 - 1] ?? 0;
  const bits = waves.reduce((hash, wave) => 2n * hash + BigInt(wave > median), 0n);
  return bits.toString(16).padStart(16, "0");
}
