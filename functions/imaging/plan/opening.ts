/** A picture is decoded once, at the least size that serves the resize with which each route opens. */
import { area, fitsIn, overlap, resize, sameSize, turned } from "../processors/geometry.ts";
import type { Size } from "../processors/steps.ts";
import { type Move, plainMove, type Route } from "./route.ts";

/** Resampling twice to nearly the same size shows. With this much between the two, it doesn't. */
export const LEAST_REDUCTION = 1.3;

/** Starting from a copy with shorter sides than this saves nothing, and the errors at its edges would show. */
const SMALLEST_STAND_IN = 200;

/** Whether a reduced copy is large enough to be resized in place of the picture: so many times the size wanted. */
export const canStandIn = (copy: Size, wanted: Size, times: number): boolean =>
  area(copy) >= SMALLEST_STAND_IN ** 2 && copy.width >= wanted.width * times && copy.height >= wanted.height * times;

/** A route, and the size of the picture that it wants to start from. */
export interface Opening {
  readonly route: Route;
  readonly wanted: Size;
}

/** Makes an unfolded route open with a resize: its own, moved ahead of any flips and turns, or one to the full size. */
export function openWithResize({ moves, calls }: Route, full: Size): Opening {
  const index = moves.findIndex(({ step }) => step.kind !== "transpose");
  const first = moves[index];
  if (first?.step.kind === "resize") {
    const turn = (size: Size, { step }: Move) => (step.kind === "transpose" ? turned(size, step.method) : size);
    const wanted = moves.slice(0, index).reduce(turn, first.step);
    // An enlargement stays where it is, next to a crop that it may be fused with.
    if (index === 0 || fitsIn(wanted, full)) {
      return { route: { moves: [plainMove(resize(wanted), first.by), ...moves.toSpliced(index, 1)], calls }, wanted };
    }
  }
  return { route: { moves: [plainMove(resize(full), "Decoding"), ...moves], calls }, wanted: full };
}

/**
 * The sizes at which a picture could be decoded for all these wants, the best first.
 *
 * @param placeholder is needed too, but may be resampled any number of times
 */
export function decodeSizes(wanted: readonly Size[], placeholder: Size, largest: Size): Size[] {
  const longest = (side: keyof Size) => Math.max(placeholder[side], ...wanted.map((size) => size[side]));
  const least = overlap({ width: longest("width"), height: longest("height") }, largest);
  if (wanted.every((size) => sameSize(size, least) || canStandIn(least, size, LEAST_REDUCTION))) return [least];
  const roomy = (length: number) => Math.max(SMALLEST_STAND_IN, Math.ceil(length * LEAST_REDUCTION));
  return [overlap({ width: roomy(least.width), height: roomy(least.height) }, largest), least];
}
