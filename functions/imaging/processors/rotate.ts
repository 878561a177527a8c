import * as z from "zod";
import { color } from "../../specs/parameters.ts";
import { defineProcessor } from "./define.ts";
import { TRANSPARENT } from "./geometry.ts";
import type { Transposition } from "./steps.ts";

/** Right angles lose nothing and need no corners. Transpositions are named for turning anticlockwise. */
const RIGHT_ANGLES: Readonly<Record<number, Transposition>> = { 90: "rotate270", 180: "rotate180", 270: "rotate90" };

export const Rotate = defineProcessor({
  name: "Rotate",
  description: "Turns the picture clockwise by any angle",
  parameters: z.strictObject({
    degrees: z.number().describe("Clockwise; a negative angle turns anticlockwise"),
    backgroundColor: color.default(TRANSPARENT).describe("The colour of the new corners"),
  }),
  hasAlpha({ degrees, backgroundColor }, before, fromMetadata) {
    const hasCorners = degrees % 90 !== 0 || fromMetadata.includes("degrees");
    return before || (hasCorners && (backgroundColor[3] < 255 || fromMetadata.includes("backgroundColor")));
  },
  steps({ degrees: given, backgroundColor }) {
    const degrees = ((given % 360) + 360) % 360;
    const method = RIGHT_ANGLES[degrees];
    if (method) return [{ kind: "transpose", method }];
    return degrees === 0 ? [] : [{ kind: "rotate", degrees, color: backgroundColor }];
  },
});
