/** An image's edits, as steps in front of a route. */
import type { Edits } from "../../specs/edits.ts";
import { area, crop, scaled, stretched, turned } from "../processors/geometry.ts";
import type { Region, Size, Transposition } from "../processors/steps.ts";
import { LEAST_REDUCTION, type Opening } from "./opening.ts";
import { type Move, plainMove } from "./route.ts";

/** Transpositions turn anticlockwise. */
const TURNS = { 90: "rotate270", 180: "rotate180", 270: "rotate90" } as const;

export const turnOf = ({ rotate }: Edits = {}): Transposition | undefined => rotate && TURNS[rotate];

const afterTurn = (size: Size, turn: Transposition | undefined) => (turn ? turned(size, turn) : size);

/** The whole pixels from `start` to `end`, and at least one. */
function span(start: number, end: number, length: number): [start: number, length: number] {
  const first = Math.min(start, length - 1);
  return [first, Math.max(1, Math.min(end, length) - first)];
}

function keptPart({ width: across, height: down }: Size, { crop: [x, y, w, h] = [0, 0, 1, 1] }: Edits): Region {
  const [left, width] = span(Math.round(x * across), Math.round((x + w) * across), across);
  const [top, height] = span(Math.round(y * down), Math.round((y + h) * down), down);
  return { left, top, width, height };
}

/** The size that a spec's processors start from. */
export function editedSize(original: Size, edits: Edits = {}): Size {
  const { width, height } = keptPart(original, edits);
  return afterTurn({ width, height }, turnOf(edits));
}

const EPSILON = 1e-6;

/** It works at whichever size the picture was decoded, and rounds inwards, so that nothing that was cut off shows. */
const cropMove = (part: Region, original: Size): Move => ({
  by: "The image's crop",
  key: `edits/${JSON.stringify(part)}`,
  step: {
    kind: "inspect",
    decide(picture) {
      const { left: x, top: y, width: w, height: h } = stretched(part, original, picture);
      const [left, width] = span(Math.ceil(x - EPSILON) + 0, Math.floor(x + w + EPSILON), picture.width);
      const [top, height] = span(Math.ceil(y - EPSILON) + 0, Math.floor(y + h + EPSILON), picture.height);
      return [crop({ left, top, width, height })];
    },
  },
});

/** Only a drawing can be decoded at more than its own size, and a small crop of one would ask for a great deal. */
const MOST_DRAWN_PIXELS = 16_000_000;

/**
 * Makes an opening that was planned for the edited picture start from the original. Its resize stays behind the crop,
 * and says at what scale the original is needed, so that a cropped photo is still shrunk as it is read.
 */
export function behindEdits({ route, wanted }: Opening, original: Size, edits: Edits = {}): Opening {
  const turn = turnOf(edits);
  const upright = afterTurn(wanted, turn);
  const moves = [
    ...(turn ? [plainMove({ kind: "transpose", method: turn }, "The image's rotation")] : []),
    ...route.moves,
  ];
  if (!edits.crop) return { route: { ...route, moves }, wanted: upright };

  const part = keptPart(original, edits);
  const whole = scaled(original, LEAST_REDUCTION * Math.max(upright.width / part.width, upright.height / part.height));
  return {
    route: { ...route, moves: [cropMove(part, original), ...moves] },
    wanted: area(whole) <= Math.max(area(original), MOST_DRAWN_PIXELS) ? whole : original,
  };
}
