/** The size arithmetic that processors are built from. It is pilkit's, so that sizes carry over from ImageKit. */
import type { Anchor, Color } from "../../specs/parameters.ts";
import type { Region, Size, Step, Transposition } from "./steps.ts";

export const CENTER: Anchor = [0.5, 0.5];
export const WHITE: Color = [255, 255, 255, 255];
export const TRANSPARENT: Color = [255, 255, 255, 0];

/** Rounds as Python does, a half to the even side, but never to zero. */
function wholeSide(length: number): number {
  const nearest = Math.round(length);
  return Math.max(1, length % 1 === 0.5 ? nearest - (nearest % 2) : nearest);
}

export const scaled = ({ width, height }: Size, ratio: number): Size => ({
  width: wholeSide(width * ratio),
  height: wholeSide(height * ratio),
});

export const clamp = (value: number, least: number, most: number): number => Math.min(most, Math.max(least, value));

export const fitsIn = (inner: Size, outer: Size): boolean => inner.width <= outer.width && inner.height <= outer.height;

export const sameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;

export const area = ({ width, height }: Size): number => width * height;

export const overlap = (a: Size, b: Size): Size => ({
  width: Math.min(a.width, b.width),
  height: Math.min(a.height, b.height),
});

export const turned = ({ width, height }: Size, method: Transposition): Size =>
  method === "rotate90" || method === "rotate270" ? { width: height, height: width } : { width, height };

export const covering = (size: Size, box: Size): Size =>
  scaled(size, Math.max(box.width / size.width, box.height / size.height));

export const fitting = (size: Size, { width = Infinity, height = Infinity }: Partial<Size>): Size =>
  scaled(size, Math.min(width / size.width, height / size.height));

/** The size that a resize ends at: its target, unless that is larger and `upscale` is off. */
export const reached = (size: Size, target: Size, upscale: boolean): Size =>
  upscale || fitsIn(target, size) ? { width: target.width, height: target.height } : size;

export const resize = ({ width, height }: Size): Step => ({ kind: "resize", width, height });

export const crop = ({ left, top, width, height }: Region): Step => ({ kind: "crop", left, top, width, height });

/** Where `inner` lies in `outer`, as with a CSS background position. */
export const anchored = (inner: Size, outer: Size, [x, y]: Anchor): Region => ({
  left: Math.trunc((outer.width - inner.width) * x),
  top: Math.trunc((outer.height - inner.height) * y),
  width: inner.width,
  height: inner.height,
});

export const cropTo = (size: Size, box: Size, anchor: Anchor): Step => crop(anchored(overlap(size, box), size, anchor));

/** Lays a picture on a canvas: what hangs over is cut off, and what is bare takes the colour. */
export function layOnCanvas(picture: Region, canvas: Size, color: Color): Step[] {
  const [left, top] = [Math.max(0, picture.left), Math.max(0, picture.top)];
  const width = Math.min(canvas.width, picture.left + picture.width) - left;
  const height = Math.min(canvas.height, picture.top + picture.height) - top;
  if (width > 0 && height > 0) {
    const [right, bottom] = [canvas.width - left - width, canvas.height - top - height];
    return [
      crop({ left: left - picture.left, top: top - picture.top, width, height }),
      { kind: "pad", top, right, bottom, left, color },
    ];
  }
  // The picture misses the canvas: grow a canvas beside one of its pixels, and keep only that.
  return [
    crop({ left: 0, top: 0, width: 1, height: 1 }),
    { kind: "pad", top: 0, right: canvas.width, bottom: canvas.height - 1, left: 0, color },
    crop({ ...canvas, left: 1, top: 0 }),
  ];
}

/** The area that two regions have in common. */
export function shared(a: Region, b: Region): number {
  const width = Math.min(a.left + a.width, b.left + b.width) - Math.max(a.left, b.left);
  const height = Math.min(a.top + a.height, b.top + b.height) - Math.max(a.top, b.top);
  return Math.max(0, width) * Math.max(0, height);
}

/** Where a region of a picture lies once the picture is resized. */
export function stretched({ left, top, width, height }: Region, from: Size, to: Size): Region {
  const [x, y] = [to.width / from.width, to.height / from.height];
  return { left: left * x, top: top * y, width: width * x, height: height * y };
}
