import type { Edits } from "../../../../functions/specs/edits.ts";
import { sides } from "../words.ts";
import { type Box, boxOf, isPoint } from "./geometry.ts";

/** Each edit that is set, in pixels of the upright original. */
export function editsInWords({ crop, focus, rotate }: Edits, { width = 0, height = 0 }) {
  function place(box: Box): string {
    const at = `${Math.round(box[0] * width)}, ${Math.round(box[1] * height)}`;
    const size = sides({ width: Math.round(box[2] * width), height: Math.round(box[3] * height) });
    return `${isPoint(box) ? "A point" : size} at ${at}`;
  }
  return {
    Crop: crop && place(crop),
    Focus: focus && place(boxOf(focus)),
    Rotation: rotate && `${rotate}° clockwise`,
  };
}
