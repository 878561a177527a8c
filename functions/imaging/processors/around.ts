/** Crops that are placed around a subject: the image's focus, or its faces. */
import { closestZoom, facesThatFit, framing } from "../faces/frame.ts";
import { clamp, crop, fitsIn, overlap, resize, scaled, stretched } from "./geometry.ts";
import type { Inspection, Region, Size, Step } from "./steps.ts";

/** All sizes are those of the picture once it covers the window, or is zoomed beyond that. */
interface Subject {
  /** How many times the picture can be enlarged before the window shows nothing else. */
  readonly closest: number;
  windowIn(zoomed: Size): Region;
}

function facesIn(picture: Inspection, window: Size, cover: Size): Subject | undefined {
  if (picture.faces.length === 0) return undefined;
  const all = picture.faces.map((face) => stretched(face, picture, cover));
  const kept = facesThatFit(all, window, cover);
  const keptAt = (zoomed: Size) => kept.map((face) => stretched(face, cover, zoomed));
  return { closest: closestZoom(kept, window, cover), windowIn: (zoomed) => framing(keptAt(zoomed), window, zoomed) };
}

/** Centring on a region keeps it whole if it fits. A point has nothing to close in on. */
function focusIn({ focus, ...picture }: Inspection, window: Size, cover: Size): Subject | undefined {
  if (!focus) return undefined;
  const { width, height } = stretched(focus, picture, cover);
  const start = (middle: number, length: number, room: number) =>
    Math.round(clamp(middle - length / 2, 0, room - length));
  return {
    closest: width * height > 0 ? Math.min(window.width / width, window.height / height) : 1,
    windowIn(zoomed) {
      const region = stretched(focus, picture, zoomed);
      const left = start(region.left + region.width / 2, window.width, zoomed.width);
      return { left, top: start(region.top + region.height / 2, window.height, zoomed.height), ...window };
    },
  };
}

const FINDERS = { faces: facesIn, focus: focusIn };

/** Enough to fill an avatar with a face that is a twentieth of a photo's height. */
const MOST_ZOOM = 10;

/**
 * Scales the picture to `cover`, or more with a zoom, and cuts the box out around its subject.
 *
 * @param otherwise the steps for a picture that has no such subject
 */
export function cropAround(
  kind: keyof typeof FINDERS,
  { size, cover }: { size: Size; cover: Size },
  box: Size & { zoom?: number; upscale?: boolean },
  otherwise: (picture: Size) => Step[],
): Step[] {
  const { zoom = 0, upscale } = box;
  const window = overlap(cover, box);
  const most = Math.min(MOST_ZOOM ** zoom, upscale ? Infinity : size.width / cover.width);
  if (most <= 1 && fitsIn(cover, box)) return [resize(cover)];

  function decide(picture: Inspection): Step[] {
    const subject = FINDERS[kind](picture, window, cover);
    if (!subject) return otherwise(picture);
    const zoomed = scaled(cover, Math.max(1, Math.min(most, subject.closest ** zoom)));
    return [resize(zoomed), crop(subject.windowIn(zoomed))];
  }

  // With a resize first, a photo that is too large to decode whole can still be cropped.
  const closest = scaled(cover, Math.max(1, most));
  return [resize(fitsIn(closest, size) ? closest : size), { kind: "inspect", decide }];
}
