/** What a drag or a key does to the crop or the focus, as they are shown. */
import type { Tool } from "./draft.ts";
import { type Box, isPoint, MIN_SIDE, moved, type Point, pointAt, resized, spanning } from "./geometry.ts";

export interface Drag {
  from: Point;
  /** The box that was grabbed. A drag that began elsewhere draws a new one. */
  box?: Box;
  /** Those of the handle that was grabbed. */
  edges?: string;
}

export function afterDrag({ from, box, edges }: Drag, to: Point): Box {
  const by = [to[0] - from[0], to[1] - from[1]] as const;
  if (!box) return spanning(from, to);
  return edges ? resized(box, edges, by) : moved(box, by);
}

const STEP = 0.01;

export const ARROWS: Partial<Record<string, Point>> = {
  ArrowLeft: [-STEP, 0],
  ArrowRight: [STEP, 0],
  ArrowUp: [0, -STEP],
  ArrowDown: [0, STEP],
};

/** Moves the right or bottom edge. A focus grows from a point into a region, and shrinks back into one. */
export function afterResizeKey(tool: Tool, box: Box, by: Point): Box {
  const [left, top, width, height] = box;
  const shrinks = by[0] + by[1] < 0;
  const half = MIN_SIDE / 2;
  if (isPoint(box)) return shrinks ? box : moved([left - half, top - half, MIN_SIDE, MIN_SIDE], [0, 0]);
  const isSmallest = Math.max(width, height) < MIN_SIDE + STEP / 2;
  if (tool === "focus" && shrinks && isSmallest) return pointAt([left + width / 2, top + height / 2]);
  return resized(box, "se", by);
}
