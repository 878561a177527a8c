/**
 * Reduces a picture to a few colours, so that it compresses well. sharp's quantiser offers only 2, 4, 16 or 256 of them,
 * and moves flat colours towards the blends at their edges.
 */
import type { Raster } from "../raster.ts";

/** Red, green, blue and alpha, from the lowest byte up. */
type Packed = number;

interface Count {
  readonly color: Packed;
  readonly count: number;
}

const SAMPLES = 100_000;
const REFINEMENTS = 3;

function colorAt({ data, channels }: Raster, pixel: number): Packed {
  const at = pixel * channels;
  const alpha = channels === 4 ? (data[at + 3] ?? 0) : 255;
  return alpha && (data[at] ?? 0) | ((data[at + 1] ?? 0) << 8) | ((data[at + 2] ?? 0) << 16) | (alpha << 24);
}

const levelOf = (color: Packed, channel: number) => (color >>> (8 * channel)) & 255;

/** Squared. Colour counts for as much as it shows, and alpha for as much as all three colours. */
function distance(a: Packed, b: Packed): number {
  const red = (a & 255) - (b & 255);
  const green = ((a >> 8) & 255) - ((b >> 8) & 255);
  const blue = ((a >> 16) & 255) - ((b >> 16) & 255);
  const alpha = (a >>> 24) - (b >>> 24);
  return ((red * red + green * green + blue * blue) * Math.min(a >>> 24, b >>> 24)) / 255 + 3 * alpha * alpha;
}

function nearest(palette: readonly Packed[], color: Packed): Packed {
  let [best, least] = [0, Infinity];
  for (const entry of palette) {
    const gap = distance(entry, color);
    if (gap < least) [best, least] = [entry, gap];
  }
  return best;
}

/** The commonest first. */
function countColors(raster: Raster): Count[] {
  const pixels = raster.data.length / raster.channels;
  const counts = new Map<Packed, number>();
  for (let sample = 0; sample < Math.min(pixels, SAMPLES); sample++) {
    // Steps of the golden ratio fall in with no pattern in the picture.
    const color = colorAt(raster, pixels <= SAMPLES ? sample : Math.floor(((sample * 0.6180339887) % 1) * pixels));
    counts.set(color, (counts.get(color) ?? 0) + 1);
  }
  return [...counts].map(([color, count]) => ({ color, count })).sort((a, b) => b.count - a.count);
}

/** Takes in turn the colour that is missed most, so flat areas come before the blends between them. */
function firstPalette(counts: readonly Count[], size: number): Packed[] {
  const palette: Packed[] = [];
  const gaps = new Float64Array(counts.length).fill(Infinity);
  for (let next = counts[0]?.color; next !== undefined && palette.length < size; ) {
    const taken = next;
    palette.push(taken);
    next = undefined;
    let most = 0;
    counts.forEach(({ color, count }, index) => {
      const gap = Math.min(gaps[index] ?? 0, distance(color, taken));
      gaps[index] = gap;
      if (gap * count > most) [next, most] = [color, gap * count];
    });
  }
  return palette;
}

/** The mean of a group of colours, unless its commonest is a flat area, which must keep its exact colour. */
function centreOf(group: readonly Count[]): Packed {
  const total = group.reduce((sum, { count }) => sum + count, 0);
  if (group[0] && 4 * group[0].count >= total) return group[0].color;
  const mean = (channel: number) =>
    Math.round(group.reduce((sum, { color, count }) => sum + count * levelOf(color, channel), 0) / total);
  return mean(0) | (mean(1) << 8) | (mean(2) << 16) | (mean(3) << 24);
}

function paletteOf(raster: Raster, size: number): Packed[] {
  const counts = countColors(raster);
  let palette = firstPalette(counts, size);
  for (let round = 0; round < REFINEMENTS; round++) {
    const groups = new Map<Packed, Count[]>(palette.map((entry) => [entry, []]));
    for (const one of counts) groups.get(nearest(palette, one.color))?.push(one);
    palette = [...groups.values()].filter((group) => group.length > 0).map(centreOf);
  }
  return palette;
}

/** A neighbour's colour is repeated while its squared distance is at most this many times the best one's. */
const SLACK = 2;
const CACHE_BITS = 18;

/** @returns a copy, undithered, and its mean error out of 255 */
export function withPalette(raster: Raster, size: number): { reduced: Raster; error: number } {
  const { width, height, channels } = raster;
  const palette = paletteOf(raster, size);
  const reduced = { ...raster, data: new Uint8ClampedArray(raster.data.length) };
  const pixels = raster.data.length / channels;
  const asked = new Int32Array(2 ** CACHE_BITS);
  const answers = new Int32Array(2 ** CACHE_BITS).fill(nearest(palette, 0));
  // Runs are what compresses: from the frame before, from the left, and from above.
  const neighbours = [width * height, 1, width];
  let errors = 0;
  for (let pixel = 0; pixel < pixels; pixel++) {
    const color = colorAt(raster, pixel);
    const slot = Math.imul(color, 0x9e3779b1) >>> (32 - CACHE_BITS);
    if (asked[slot] !== color) [asked[slot], answers[slot]] = [color, nearest(palette, color)];
    let chosen = answers[slot] ?? 0;
    const allowed = SLACK * distance(chosen, color);
    for (const back of neighbours) {
      if (allowed === 0 || back > pixel || distance(colorAt(reduced, pixel - back), color) > allowed) continue;
      chosen = colorAt(reduced, pixel - back);
      break;
    }
    errors += Math.sqrt(distance(chosen, color) / 3);
    for (let channel = 0; channel < channels; channel++)
      reduced.data[pixel * channels + channel] = levelOf(chosen, channel);
  }
  return { reduced, error: errors / pixels };
}
