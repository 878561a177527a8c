/** Makes one move. */
import sharp, { type Sharp } from "sharp";
import type { Color } from "../../specs/parameters.ts";
import { rotatedSize } from "../processors/rotation.ts";
import type { Inspection, Step } from "../processors/steps.ts";
import {
  bytesOf,
  cropped,
  framesOf,
  fromSharp,
  mapFrames,
  padded,
  type Raster,
  rasterOf,
  resized,
  resizingMemory,
  through,
  toSharp,
  transposed,
  withChannels,
} from "../raster.ts";
import { type Move, movesOf, sizeAfter } from "./route.ts";

const addsAlpha = (step: Step) =>
  ((step.kind === "pad" || step.kind === "rotate") && step.color[3] < 255) ||
  (step.kind === "pixels" && step.alpha === true);

/** The memory that a move takes, beyond its input. */
export function movingMemory({ step, window }: Move, from: Raster): number {
  const frameBytes = bytesOf({ ...from, frames: 1 });
  if (step.kind === "inspect") return frameBytes;
  const { width, height } = window ?? sizeAfter(step, from) ?? from;
  const channels = addsAlpha(step) ? 4 : from.channels;
  const widened = step.kind !== "pixels" && channels > from.channels ? bytesOf({ ...from, channels }) : 0;
  const working = (step.kind === "resize" ? resizingMemory(from) : widened) + (from.frames > 1 ? frameBytes : 0);
  return bytesOf({ width, height, channels, frames: from.frames }) + working;
}

async function drawWithSharp(frame: Raster, image: Sharp): Promise<Raster> {
  if (typeof image?.raw !== "function") throw new Error("the edit of its sharp step must return the image");
  const drawn = await image.raw().toBuffer({ resolveWithObject: true });
  if (drawn.info.channels > 1 || frame.channels === 3) return rasterOf(drawn);
  // sharp's raw output drops a greyscale picture's alpha, which a PNG keeps.
  return fromSharp(sharp(await image.png({ compressionLevel: 0 }).toBuffer(), { limitInputPixels: false }));
}

async function rotated(frame: Raster, degrees: number, [r, g, b, alpha]: Color): Promise<Raster> {
  const turned = await fromSharp(toSharp(frame).rotate(degrees, { background: { r, g, b, alpha: alpha / 255 } }));
  // Later steps were planned for this size, and libvips could round a side of exactly half a pixel the other way.
  return through(turned, (raster) => resized(raster, rotatedSize(frame, degrees)));
}

/** @returns the picture after the move, and the moves that it decided on */
export async function apply(
  { step, window, by, key, holds = [] }: Move,
  from: Raster,
  aids: Pick<Inspection, "asset" | "text" | "faces" | "focus">,
): Promise<{ raster: Raster; next?: Move[] }> {
  const size = { width: from.width, height: from.height };
  switch (step.kind) {
    case "resize":
      return { raster: await resized(from, step, window) };
    case "crop":
      return { raster: cropped(from, step) };
    case "pad":
      return { raster: padded(from, step, step.color) };
    case "transpose":
      return { raster: await transposed(from, step.method) };
    case "rotate":
      return { raster: await mapFrames(from, (frame) => rotated(frame, step.degrees, step.color)) };
    case "sharp":
      return {
        raster: await mapFrames(from, async (frame) => drawWithSharp(frame, await step.edit(toSharp(frame), size))),
      };
    case "pixels": {
      const raster = step.alpha && from.channels === 3 ? withChannels(from, 4) : { ...from, data: from.data.slice() };
      for (const frame of framesOf(raster)) await step.edit(frame);
      return { raster };
    }
    case "inspect": {
      const steps = await step.decide({ ...size, frames: framesOf(from), sharp: toSharp, ...aids });
      return { raster: from, next: movesOf(steps, by, key, [...holds, from.data.buffer]) };
    }
  }
}
