import * as z from "zod";
import { anchor, fraction } from "../../specs/parameters.ts";
import { sourceKey } from "../../specs/record-fields.ts";
import { defineProcessor } from "./define.ts";
import { anchored, fitting } from "./geometry.ts";
import { insideMargin, layOver, margin } from "./overlay.ts";

export const Watermark = defineProcessor({
  name: "Watermark",
  aliases: ["ImageOverlay"],
  description: "Draws another picture over this one",
  parameters: z.strictObject({
    image: sourceKey.describe("The watermark's key in the uploads bucket"),
    anchor: anchor.default([1, 1]).describe("The watermark's position"),
    margin,
    opacity: fraction.default(1),
    scale: z
      .number()
      .gt(0)
      .max(1)
      .optional()
      .describe("The watermark's width, as a fraction of the picture's. Default: its own width"),
  }),
  assets: ({ image }) => [image],
  steps: ({ image, anchor, margin, opacity, scale }, { width, height }) => [
    {
      kind: "inspect",
      async decide({ asset }) {
        const room = insideMargin({ width, height }, margin);
        const mark = await asset(image, (own) =>
          fitting(own, { width: Math.min(room.width, scale ? width * scale : own.width), height: room.height }),
        );
        const { left, top } = anchored(mark, room, anchor);
        return [{ kind: "pixels", edit: (frame) => layOver(frame, mark, left + room.left, top + room.top, opacity) }];
      },
    },
  ],
});
