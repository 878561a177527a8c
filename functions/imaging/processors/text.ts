import * as z from "zod";
import { hints, keyword } from "../../specs/hand-typed.ts";
import { anchor, color } from "../../specs/parameters.ts";
import { sourceKey } from "../../specs/record-fields.ts";
import { defineProcessor } from "./define.ts";
import { anchored, WHITE } from "./geometry.ts";
import { insideMargin, layOver, margin } from "./overlay.ts";

/** As much as S3's metadata can hold. */
const MAX_LENGTH = 2048;
const MAX_FONTS = 8;

const fontKeys = z.union(
  [sourceKey.transform((key) => [key]), z.array(sourceKey).min(1).max(MAX_FONTS).register(hints, { ordered: true })],
  { error: "must be the key of a TTF or OTF file, or a list of them" },
);

const sideOf = (x: number) => (x < 1 / 3 ? "left" : x > 2 / 3 ? "right" : "center");

export const Text = defineProcessor({
  name: "Text",
  description: "Writes text on the picture",
  parameters: z.strictObject({
    text: z.string().max(MAX_LENGTH).describe("Plain text. Blank text draws nothing"),
    size: z.number().min(1).max(2000).default(32).describe("The font size, in pixels"),
    color: color.default(WHITE),
    background: color.optional().describe("The colour of a box behind the text. Default: no box"),
    font: fontKeys
      .optional()
      .describe("The key of a TTF or OTF file in the uploads bucket, or a list for fallback. Default: a sans-serif"),
    anchor: anchor.default([0, 1]).describe("The text's position"),
    margin,
    align: keyword(["left", "center", "right"], { centre: "center" })
      .optional()
      .describe("How the lines line up with each other. Default: as the anchor"),
    width: z.number().gt(0).max(1).default(1).describe("The width to wrap in, as a fraction of the picture's"),
    maxLines: z.int().min(1).max(1000).optional().describe("Longer text ends in an ellipsis. Default: as many as fit"),
  }),
  assets: ({ font = [] }) => font,
  fonts: ({ font = [] }) => font,
  steps: ({ text, font: fonts = [], anchor, margin, align = sideOf(anchor[0]), width, ...style }, picture) => [
    {
      kind: "inspect",
      async decide(inspection) {
        const inside = insideMargin(picture, margin);
        const room = { width: Math.min(inside.width, Math.ceil(picture.width * width)), height: inside.height };
        const drawn = await inspection.text(text, { ...style, fonts, align, room });
        if (!drawn) return [];
        const { pixels, box } = drawn;
        const place = anchored(box, inside, anchor);
        const [left, top] = [inside.left + place.left - box.left, inside.top + place.top - box.top];
        return [{ kind: "pixels", edit: (frame) => layOver(frame, pixels, left, top) }];
      },
    },
  ],
});
