/** Faces are found once, in the decoded picture, and then follow it through each step. */

import type { ImageFacts } from "../../specs/image-record.ts";
import { asShares, transposed as turnedRegion } from "../plan/subjects.ts";
import { area, overlap, scaled } from "../processors/geometry.ts";
import type { Region, Size, Transposition } from "../processors/steps.ts";
import { frameOf, fromSharp, type Raster, toSharp, transposed } from "../raster.ts";

/** The pixels of the copy that is searched. Any more would show the model nothing new. */
const SEARCHED_PIXELS = 400_000;

const withPixels = (size: Size, pixels: number) => overlap(size, scaled(size, Math.sqrt(pixels / area(size))));

/** A phone's photo, but not the largest that a phone can take. */
const MOST_DECODED_PIXELS = 25_000_000;

/** A large JPEG shrinks so cheaply as it is read that it can be decoded once more for the search. */
export const isSearchedApart = (source: ImageFacts): boolean =>
  source.format === "jpeg" && area(source) > 2 * SEARCHED_PIXELS;

/**
 * The sizes to decode at, the best first. A doubtful face comes and goes with the least change to its pixels, so every
 * render must search the same ones. Unless they are decoded apart, that takes a size which no other spec can raise.
 */
export const sizesForFaces = (source: ImageFacts): Size[] =>
  [...(isSearchedApart(source) ? [] : [MOST_DECODED_PIXELS]), SEARCHED_PIXELS].map((pixels) =>
    withPixels(source, pixels),
  );

const [SAMPLES, OUTLIERS] = [10_007, 50];

/** Spreading fewer levels than this would only show noise. */
const LEAST_RANGE = 48;

/** Spreads the levels of a dark or washed-out picture, in which the model finds fewer faces. */
function levelled(picture: Raster): Raster {
  const sample = (_: unknown, index: number) =>
    picture.data[3 * Math.floor((index * area(picture)) / SAMPLES) + 1] ?? 0;
  const greens = Uint8Array.from({ length: SAMPLES }, sample).sort();
  const [black = 0, white = 255] = [greens.at(OUTLIERS), greens.at(-OUTLIERS)];
  const range = Math.max(LEAST_RANGE, white - black);
  const levels = Uint8ClampedArray.from({ length: 256 }, (_, level) => (255 * (level - black)) / range);
  const data = new Uint8ClampedArray(picture.data.length);
  for (let at = 0; at < data.length; at++) data[at] = levels[picture.data[at] ?? 0] ?? 0;
  return { ...picture, data };
}

const UNDOING: Partial<Record<Transposition, Transposition>> = { rotate90: "rotate270", rotate270: "rotate90" };

/**
 * Gives them in shares of the picture. In an animation, the first frame decides.
 *
 * @param turn what makes the picture upright, since the model finds only upright faces
 */
export async function findFaces(picture: Raster, source: Size, turn?: Transposition): Promise<Region[]> {
  const { detectFaces } = await import("./detect.ts");
  const size = withPixels(source, SEARCHED_PIXELS);
  const image = toSharp(frameOf(picture, 0)).resize({ ...size, fit: "fill" });
  const small = levelled(await fromSharp(image.flatten({ background: "gray" })));
  const copy = turn ? await transposed(small, turn) : small;
  const faces = (await detectFaces(copy)).map((face) => asShares(face, copy));
  return turn ? faces.map((face) => turnedRegion(face, UNDOING[turn] ?? turn)) : faces;
}
