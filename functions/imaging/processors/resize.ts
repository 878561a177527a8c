import * as z from "zod";
import { anchor, color, side } from "../../specs/parameters.ts";
import { cropAround } from "./around.ts";
import { defineProcessor } from "./define.ts";
import { anchored, CENTER, covering, cropTo, fitting, layOnCanvas, reached, resize } from "./geometry.ts";
import type { Size } from "./steps.ts";

export const upscale = z.boolean().default(true).describe("false leaves a smaller picture at its size");

export const hasASide = ({ width, height }: Partial<Size>) => width !== undefined || height !== undefined;
export const NEEDS_A_SIDE = { path: ["width"], message: "is missing; give a width, a height or both" };

export const Resize = defineProcessor({
  name: "Resize",
  description: "Stretches the picture to exactly this size",
  parameters: z.strictObject({ width: side, height: side, upscale }),
  steps: (box, size) => [resize(reached(size, box, box.upscale))],
});

export const ResizeToCover = defineProcessor({
  name: "ResizeToCover",
  description: "Scales the picture to the smallest size that covers the box",
  parameters: z.strictObject({ width: side, height: side, upscale }),
  steps: (box, size) => [resize(reached(size, covering(size, box), box.upscale))],
});

export const ResizeToFill = defineProcessor({
  name: "ResizeToFill",
  description: "Scales the picture to cover the box, and crops the rest",
  parameters: z.strictObject({ width: side, height: side, anchor: anchor.default(CENTER), upscale }),
  usesFocus: () => true,
  steps(box, size, isFocused) {
    const cover = reached(size, covering(size, box), box.upscale);
    const atAnchor = [resize(cover), cropTo(cover, box, box.anchor)];
    return isFocused ? cropAround("focus", { size, cover }, box, () => atAnchor) : atAnchor;
  },
});

export const ResizeToFit = defineProcessor({
  name: "ResizeToFit",
  description: "Scales the picture to fit inside the box",
  parameters: z
    .strictObject({
      width: side.optional(),
      height: side.optional(),
      upscale,
      matColor: color.optional().describe("Pads the result to the whole box"),
      anchor: anchor.default(CENTER).describe("The picture's position on the padded background"),
    })
    .refine(hasASide, NEEDS_A_SIDE),
  hasAlpha: ({ matColor }, before) => before || (matColor !== undefined && matColor[3] < 255),
  steps(box, size) {
    const fit = reached(size, fitting(size, box), box.upscale);
    if (!box.matColor) return [resize(fit)];
    const mat = { width: box.width ?? fit.width, height: box.height ?? fit.height };
    return [resize(fit), ...layOnCanvas(anchored(fit, mat, box.anchor), mat, box.matColor)];
  },
});
