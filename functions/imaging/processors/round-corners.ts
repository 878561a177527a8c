import * as z from "zod";
import { defineProcessor } from "./define.ts";
import { TRANSPARENT } from "./geometry.ts";
import type { Pixels } from "./steps.ts";

/** What is cut off must not stay in the file, except for so many pixels, which lossy formats blend into the edge. */
const BLEED = 4;

/** Each pixel keeps the share of its alpha that lies inside the arc, which makes the edge smooth. */
function cutCorners({ data, width, height }: Pixels, radius: number): void {
  /** How far a pixel's centre lies beyond the centre of the nearest arc. */
  const beyond = (at: number, length: number) => Math.max(0, radius - Math.min(at + 0.5, length - at - 0.5));
  for (let y = 0; y < height; y++) {
    const down = beyond(y, height);
    for (let x = 0; down > 0 && x < width; x++) {
      const across = beyond(x, width);
      const cover = across > 0 ? radius + 0.5 - Math.sqrt(across ** 2 + down ** 2) : 1;
      if (cover >= 1) continue;
      const at = (y * width + x) * 4;
      if (cover < -BLEED) data.set(TRANSPARENT, at);
      else data[at + 3] = (data[at + 3] ?? 0) * cover;
    }
  }
}

export const RoundCorners = defineProcessor({
  name: "RoundCorners",
  description: "Makes the corners round and transparent",
  parameters: z.strictObject({
    radius: z
      .union([z.number().min(0), z.literal("max")], { error: 'must be a number of pixels, or "max"' })
      .describe('In pixels, or "max" for a circle or a pill'),
  }),
  hasAlpha: ({ radius }, before, fromMetadata) => before || radius !== 0 || fromMetadata.length > 0,
  steps({ radius: wanted }, { width, height }) {
    const radius = Math.min(wanted === "max" ? Infinity : wanted, width / 2, height / 2);
    return radius > 0 ? [{ kind: "pixels", alpha: true, edit: (frame) => cutCorners(frame, radius) }] : [];
  },
});
