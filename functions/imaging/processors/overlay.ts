/** What the processors that draw on top of the picture share. */
import * as z from "zod";
import { mix } from "./levels.ts";
import type { Pixels, Region, Size } from "./steps.ts";

export const margin = z.int().min(0).max(8191).default(0).describe("The margin from the picture's edges, in pixels");

/** Margins that would leave no room give way, so that a small picture never goes out unmarked. */
export function insideMargin({ width, height }: Size, margin: number): Region {
  const inset = (length: number) => (2 * margin < length ? margin : Math.floor(length / 4));
  const [left, top] = [inset(width), inset(height)];
  return { left, top, width: width - 2 * left, height: height - 2 * top };
}

/** Porter and Duff's "over". What hangs over the picture's edges is left out. */
export function layOver(picture: Pixels, mark: Pixels, left: number, top: number, opacity = 1): void {
  const { data, width, height, channels } = picture;
  const [right, bottom] = [Math.min(mark.width, width - left), Math.min(mark.height, height - top)];
  for (let y = Math.max(0, -top); y < bottom; y++) {
    for (let x = Math.max(0, -left); x < right; x++) {
      const from = (y * mark.width + x) * mark.channels;
      const cover = mark.channels === 4 ? (opacity * (mark.data[from + 3] ?? 0)) / 255 : opacity;
      if (cover === 0) continue;
      const to = ((top + y) * width + left + x) * channels;
      const alpha = channels === 4 ? mix((data[to + 3] ?? 0) / 255, 1, cover) : 1;
      for (let at = 0; at < 3; at++) data[to + at] = mix(data[to + at] ?? 0, mark.data[from + at] ?? 0, cover / alpha);
      if (channels === 4) data[to + 3] = alpha * 255;
    }
  }
}
