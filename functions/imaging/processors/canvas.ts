import * as z from "zod";
import { anchor, color, side } from "../../specs/parameters.ts";
import { cropAround } from "./around.ts";
import { defineProcessor } from "./define.ts";
import { anchored, CENTER, layOnCanvas, overlap, TRANSPARENT } from "./geometry.ts";

const FARTHEST = 1_000_000;
const distance = z.int().min(0).max(FARTHEST);
const offset = z.int().min(-FARTHEST).max(FARTHEST);

const isGiven = (value: unknown) => value !== undefined;

export const Crop = defineProcessor({
  name: "Crop",
  description: "Cuts out a region, which is never larger than the picture",
  parameters: z
    .strictObject({
      width: side,
      height: side,
      anchor: anchor.optional().describe("The part to keep. Default: the image's focus, or else center"),
      left: distance.optional().describe("The region's left edge, in place of an anchor"),
      top: distance.optional().describe("The region's top edge, in place of an anchor"),
    })
    .refine(({ anchor, left, top }) => !(anchor && [left, top].some(isGiven)), {
      path: ["anchor"],
      message: "can't go with left or top; give one or the other",
    }),
  usesFocus: () => true,
  steps({ anchor = CENTER, left, top, ...box }, size, isFocused) {
    const canvas = overlap(size, box);
    const place = [left, top].some(isGiven)
      ? { ...size, left: -(left ?? 0), top: -(top ?? 0) }
      : anchored(size, canvas, anchor);
    const placed = layOnCanvas(place, canvas, TRANSPARENT);
    return isFocused ? cropAround("focus", { size, cover: size }, box, () => placed) : placed;
  },
});

export const ResizeCanvas = defineProcessor({
  name: "ResizeCanvas",
  description: "Places the picture, unscaled, on a canvas of this size",
  parameters: z
    .strictObject({
      width: side,
      height: side,
      color: color.default(TRANSPARENT).describe("The canvas's background colour"),
      anchor: anchor.optional().describe("The picture's position. Default: center"),
      x: offset.optional().describe("The picture's left edge on the canvas, in place of an anchor"),
      y: offset.optional().describe("The picture's top edge on the canvas, in place of an anchor"),
    })
    .refine(({ anchor, x, y }) => !(anchor && [x, y].some(isGiven)), {
      path: ["anchor"],
      message: "can't go with x or y; give one or the other",
    }),
  hasAlpha: ({ color }, before) => before || color[3] < 255,
  steps({ anchor = CENTER, color, x, y, ...canvas }, size) {
    const place = [x, y].some(isGiven) ? { ...size, left: x ?? 0, top: y ?? 0 } : anchored(size, canvas, anchor);
    return layOnCanvas(place, canvas, color);
  },
});

const thickness = z.int().min(0).max(8191);

export const AddBorder = defineProcessor({
  name: "AddBorder",
  description: "Adds a border around the picture",
  parameters: z.strictObject({
    thickness: z
      .union([thickness, z.tuple([thickness, thickness, thickness, thickness])], {
        error: "must be a whole number of pixels, or a list of four: top, right, bottom and left",
      })
      .describe("In pixels: one number, or top, right, bottom and left"),
    color: color.default(TRANSPARENT),
  }),
  hasAlpha: ({ color }, before) => before || color[3] < 255,
  steps({ thickness: all, color }) {
    const [top, right, bottom, left] = typeof all === "number" ? [all, all, all, all] : all;
    return [{ kind: "pad", top, right, bottom, left, color }];
  },
});
