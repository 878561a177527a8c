/** Decoded pictures, and the operations that only move their pixels about. */
import sharp, { type OutputInfo, type Sharp } from "sharp";
import type { Color } from "../specs/parameters.ts";
import { isOpaque, premultiplied } from "./alpha.ts";
import { enlarge } from "./enlarge.ts";
import { release, released } from "./memory.ts";
import { area, fitsIn, overlap, sameSize } from "./processors/geometry.ts";
import type { Edges, Pixels, Region, Size, Transposition } from "./processors/steps.ts";

/** Frames of one size, one after another in `data`. Nothing changes a raster once it is handed on. */
export interface Raster extends Pixels {
  readonly frames: number;
}

/** A raster in its file's colour space. Linear light and HDR need 16 bits until they are converted, or shadows band. */
export type Samples = Omit<Raster, "data"> & { readonly data: Uint8ClampedArray | Uint16Array };

type Shape = Omit<Raster, "data">;

export const bytesOf = (shape: Shape): number => area(shape) * shape.channels * shape.frames;

export const clamped = (bytes: Uint8Array): Uint8ClampedArray =>
  new Uint8ClampedArray(bytes.buffer, bytes.byteOffset, bytes.byteLength);

function allocate({ width, height, channels, frames }: Shape): Raster {
  const shape = { width, height, channels, frames };
  return { ...shape, data: new Uint8ClampedArray(bytesOf(shape)) };
}

type Change = (raster: Raster) => Raster | Promise<Raster>;

/** Makes changes in turn to a raster that nothing else uses, and frees each stage that they leave behind. */
export async function through(first: Raster, ...changes: Change[]): Promise<Raster> {
  let raster = first;
  for (const change of changes) {
    const { buffer } = raster.data;
    raster = await change(raster);
    if (raster.data.buffer !== buffer) release(buffer);
    await released();
  }
  return raster;
}

export function frameOf({ width, height, channels, data }: Raster, index: number): Raster {
  const length = width * height * channels;
  return { width, height, channels, frames: 1, data: data.subarray(index * length, (index + 1) * length) };
}

export const framesOf = (raster: Raster): [Raster, ...Raster[]] => [
  frameOf(raster, 0),
  ...Array.from({ length: raster.frames - 1 }, (_, index) => frameOf(raster, index + 1)),
];

/** A copy of some of the frames. */
export function pickFrames(raster: Raster, indexes: readonly number[]): Raster {
  const picked = allocate({ ...raster, frames: indexes.length });
  for (const [place, index] of indexes.entries()) frameOf(picked, place).data.set(frameOf(raster, index).data);
  return picked;
}

export function toSharp({ width, height, channels, data, frames = 1 }: Pixels & { frames?: number }): Sharp {
  const raw = { width, height: height * frames, channels, ...(frames > 1 && { pageHeight: height }) };
  return sharp(data, { raw, animated: frames > 1, limitInputPixels: false });
}

/** A copy with three or four channels, of pixels that have any number. A missing alpha is opaque. */
export function withChannels(from: Omit<Raster, "channels"> & { channels: number }, channels: 3 | 4): Raster {
  const [source, step] = [from.data, from.channels];
  const copy = allocate({ ...from, channels });
  const { data } = copy;
  const [green, blue, alpha] = step < 3 ? [0, 0, 1] : [1, 2, 3];
  for (let at = 0, to = 0; at < source.length; at += step, to += channels) {
    data[to] = source[at] ?? 0;
    data[to + 1] = source[at + green] ?? 0;
    data[to + 2] = source[at + blue] ?? 0;
    if (channels === 4) data[to + 3] = alpha < step ? (source[at + alpha] ?? 0) : 255;
  }
  return copy;
}

/** Takes over sharp's raw output. */
export function rasterOf({ data, info }: { data: Buffer; info: OutputInfo }, frames = 1): Raster {
  const { channels } = info;
  const raster = { width: info.width, height: info.height / frames, frames, data: clamped(data) };
  if (channels === 3 || channels === 4) return { ...raster, channels };
  const usual = withChannels({ ...raster, channels }, channels === 1 ? 3 : 4);
  release(data.buffer);
  return usual;
}

export const fromSharp = async (image: Sharp, frames = 1): Promise<Raster> =>
  rasterOf(await image.raw().toBuffer({ resolveWithObject: true }), frames);

/**
 * Frame by frame: given a whole animation, sharp blends each frame's edge into the next, and can't turn it.
 *
 * @param draw gives new pixels
 */
export async function mapFrames(raster: Raster, draw: (frame: Raster) => Promise<Raster>): Promise<Raster> {
  const first = await draw(frameOf(raster, 0));
  if (raster.frames === 1) return first;
  const result = allocate({ ...first, frames: raster.frames });
  for (let index = 0; index < raster.frames; index++) {
    const frame = index === 0 ? first : await draw(frameOf(raster, index));
    if (!sameSize(frame, first) || frame.channels !== first.channels) {
      throw new Error("the frames came out in different sizes; choose the size once, in an inspect step");
    }
    result.data.set(frame.data, index * frame.data.length);
    release(frame.data.buffer);
  }
  return result;
}

async function reduced(frame: Raster, { width, height }: Size, window?: Region): Promise<Raster> {
  const resize = (image: Sharp) => {
    image.resize(width, height, { fit: "fill" });
    return window ? image.extract(window) : image;
  };
  if (frame.channels === 3 || isOpaque(frame.data)) return fromSharp(resize(toSharp(frame)));
  // Lanczos overshoots at an edge. In 8 bits alpha is clipped there and colour isn't, which draws a light rim.
  // sharp works in floating point on pixels that come premultiplied, and adding a half rounds the result.
  const data = premultiplied(frame.data);
  const raw = { width: frame.width, height: frame.height, channels: 4, premultiplied: true } as const;
  const image = resize(sharp(data, { raw, limitInputPixels: false })).linear([1, 1, 1, 1], [0.5, 0.5, 0.5, 0.5]);
  return fromSharp(image).finally(() => release(data.buffer));
}

/** What `resized` holds for a while, beyond its input and its result. */
export const resizingMemory = (from: Size & { channels: number }): number => (from.channels === 4 ? 4 * area(from) : 0);

async function resizedFrame(frame: Raster, size: Size, window?: Region): Promise<Raster> {
  if (fitsIn(size, frame)) return reduced(frame, size, window);
  const region = window ?? { left: 0, top: 0, width: size.width, height: size.height };
  const enlarged = (from: Raster) => ({
    ...from,
    width: region.width,
    height: region.height,
    data: enlarge(from, size, region),
  });
  return fitsIn(frame, size) ? enlarged(frame) : through(await reduced(frame, overlap(frame, size)), enlarged);
}

/** @param window the only part of the result that is computed */
export const resized = async (raster: Raster, size: Size, window?: Region): Promise<Raster> =>
  !window && sameSize(raster, size) ? raster : mapFrames(raster, (frame) => resizedFrame(frame, size, window));

const TRANSPOSE: Record<Transposition, (image: Sharp) => Sharp> = {
  flipHorizontal: (image) => image.flop(),
  flipVertical: (image) => image.flip(),
  rotate90: (image) => image.rotate(270),
  rotate180: (image) => image.rotate(180),
  rotate270: (image) => image.rotate(90),
};

export const transposed = (raster: Raster, method: Transposition): Promise<Raster> =>
  mapFrames(raster, (frame) => fromSharp(TRANSPOSE[method](toSharp(frame))));

function copyRegion(from: Raster, region: Region, to: Raster, left: number, top: number): Raster {
  for (let frame = 0; frame < from.frames; frame++) {
    for (let y = 0; y < region.height; y++) {
      const start = ((frame * from.height + region.top + y) * from.width + region.left) * from.channels;
      const row = from.data.subarray(start, start + region.width * from.channels);
      to.data.set(row, ((frame * to.height + top + y) * to.width + left) * to.channels);
    }
  }
  return to;
}

export const cropped = (raster: Raster, region: Region): Raster =>
  copyRegion(raster, region, allocate({ ...raster, width: region.width, height: region.height }), 0, 0);

export function padded(raster: Raster, { top, right, bottom, left }: Edges, color: Color): Raster {
  const { width, height } = raster;
  const picture = color[3] < 255 && raster.channels === 3 ? withChannels(raster, 4) : raster;
  const canvas = allocate({ ...picture, width: left + width + right, height: top + height + bottom });
  Buffer.from(canvas.data.buffer).fill(Buffer.from(color.slice(0, canvas.channels)));
  copyRegion(picture, { left: 0, top: 0, width, height }, canvas, left, top);
  if (picture !== raster) release(picture.data.buffer);
  return canvas;
}
