/** Chooses where a crop lies, given the faces. A face's box reaches from the brow to the chin. */
import { area, clamp, fitsIn } from "../processors/geometry.ts";
import type { Region, Size } from "../processors/steps.ts";

/** Margins, in widths and heights of the face. */
type Margins = readonly [above: number, beside: number, below: number];

/** A face counts as kept with this much round it. */
const HEAD: Margins = [0.35, 0.1, 0.05];
/** What it gets where there is room, and what `zoom: 1` shows. */
const PORTRAIT: Margins = [0.7, 0.5, 0.45];

/** Given the room, the middle of the faces lies this far down a crop. */
const EYE_LINE = 0.4;

/** Of a face that is taller than the box, more goes from the chin than from the brow, which keeps the eyes. */
const LOST_ABOVE = 0.25;

/** The part of the picture that holds these faces with their margins. */
function around(faces: readonly Region[], [above, beside, below]: Margins, picture: Size): Region {
  const left = Math.max(0, Math.min(...faces.map((face) => face.left - beside * face.width)));
  const top = Math.max(0, Math.min(...faces.map((face) => face.top - above * face.height)));
  const right = Math.min(picture.width, Math.max(...faces.map((face) => face.left + (1 + beside) * face.width)));
  const bottom = Math.min(picture.height, Math.max(...faces.map((face) => face.top + (1 + below) * face.height)));
  return { left, top, width: right - left, height: bottom - top };
}

/** The largest face, and each of the others, from large to small, that still fits beside those before it. */
export function facesThatFit(faces: readonly Region[], box: Size, picture: Size): Region[] {
  const kept: Region[] = [];
  for (const face of faces.toSorted((a, b) => area(b) - area(a))) {
    const before = kept.length > 0 ? around(kept, HEAD, picture) : undefined;
    // A head that is too tall for the box may still have another beside it.
    const room = before && { width: Math.max(box.width, before.width), height: Math.max(box.height, before.height) };
    if (!room || fitsIn(around([...kept, face], HEAD, picture), room)) kept.push(face);
  }
  return kept;
}

/** How many times a picture can be enlarged before the box shows only a portrait of these faces. */
export function closestZoom(faces: readonly Region[], box: Size, picture: Size): number {
  const portrait = around(faces, PORTRAIT, picture);
  return Math.max(1, Math.min(box.width / portrait.width, box.height / portrait.height));
}

/** Where a box that fits in the picture shows these faces best. */
export function framing(faces: readonly Region[], box: Size, picture: Size): Region {
  const bare = around(faces, [0, 0, 0], picture);
  const left = bare.left + (bare.width - box.width) / 2;
  let top = bare.top + bare.height / 2 - EYE_LINE * box.height;
  // Each region overrules the one before it. Where one is too tall, the room goes above the head rather than below.
  for (const region of [around(faces, PORTRAIT, picture), around(faces, HEAD, picture), bare]) {
    const highest = region.top + region.height - box.height;
    if (highest <= region.top) top = clamp(top, highest, region.top);
    else top = region.top + (region === bare ? LOST_ABOVE * (highest - region.top) : 0);
  }
  return {
    left: Math.round(clamp(left, 0, picture.width - box.width)),
    top: Math.round(clamp(top, 0, picture.height - box.height)),
    width: box.width,
    height: box.height,
  };
}
