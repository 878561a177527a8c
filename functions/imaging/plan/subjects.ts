/** Keeps track of where a picture's faces and focus are while steps move its pixels about. */

import type { Edits } from "../../specs/edits.ts";
import { area, clamp, sameSize, shared, stretched } from "../processors/geometry.ts";
import { rotatedRegion } from "../processors/rotation.ts";
import type { Inspection, Region, Size, Step, Transposition } from "../processors/steps.ts";

/** In shares of the picture's width and height, so that they hold for it at any size. */
export type Subjects = Pick<Inspection, "faces" | "focus">;

const WHOLE: Region = { left: 0, top: 0, width: 1, height: 1 };

export const asShares = (face: Region, picture: Size): Region => stretched(face, picture, WHOLE);

/** A point is a region with no size. */
export const focusOf = ({ focus }: Edits = {}): Region | undefined =>
  focus && { left: focus[0], top: focus[1], width: focus[2] ?? 0, height: focus[3] ?? 0 };

const mapped = ({ faces, focus }: Subjects, move: (region: Region) => Region): Subjects => ({
  faces: faces.map(move),
  focus: focus && move(focus),
});

export const inPixels = (subjects: Subjects, picture: Size): Subjects =>
  mapped(subjects, (region) => stretched(region, WHOLE, picture));

export function transposed({ left, top, width, height }: Region, method: Transposition): Region {
  const [right, bottom] = [1 - left - width, 1 - top - height];
  switch (method) {
    case "flipHorizontal":
      return { left: right, top, width, height };
    case "flipVertical":
      return { left, top: bottom, width, height };
    case "rotate180":
      return { left: right, top: bottom, width, height };
    case "rotate90":
      return { left: top, top: right, width: height, height: width };
    case "rotate270":
      return { left: bottom, top: left, width: height, height: width };
  }
}

/** The part of a region that is in the picture, or else the nearest point. */
function clipped({ left, top, width, height }: Region): Region {
  const [x, y] = [clamp(left, 0, 1), clamp(top, 0, 1)];
  return { left: x, top: y, width: clamp(left + width, 0, 1) - x, height: clamp(top + height, 0, 1) - y };
}

/** What shows through a window on the picture, which may reach past its edges. A face must be at least half inside. */
function seenThrough(subjects: Subjects, picture: Size, window: Region): Subjects {
  const { faces, focus } = inPixels(subjects, picture);
  const moved = (one: Region) => asShares({ ...one, left: one.left - window.left, top: one.top - window.top }, window);
  return {
    faces: faces.map(moved).filter((face) => 2 * shared(face, WHOLE) >= area(face)),
    focus: focus && clipped(moved(focus)),
  };
}

/** @param window the crop that is fused with a resize */
export function subjectsAfter(
  subjects: Subjects,
  { step, window }: { step: Step; window?: Region },
  from: Size,
  to: Size,
): Subjects {
  switch (step.kind) {
    case "resize":
      return window ? seenThrough(subjects, step, window) : subjects;
    case "crop":
      return seenThrough(subjects, from, step);
    case "pad":
      return seenThrough(subjects, from, { left: -step.left, top: -step.top, width: to.width, height: to.height });
    case "transpose":
      return mapped(subjects, (region) => transposed(region, step.method));
    case "rotate":
      return mapped(inPixels(subjects, from), (region) => asShares(rotatedRegion(region, from, step.degrees), to));
    default:
      // There is no telling where a custom step that changed the size has put them.
      return sameSize(from, to) ? subjects : { faces: [] };
  }
}
