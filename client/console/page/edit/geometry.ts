/** Arithmetic on boxes, in fractions of a picture. A point is a box with no size. */

export type Point = readonly [x: number, y: number];
export type Box = readonly [left: number, top: number, width: number, height: number];

export const WHOLE: Box = [0, 0, 1, 1];
export const MIN_SIDE = 0.02;

const clamp = (value: number, min: number, max: number) => Math.max(min, Math.min(value, max));

export const boxOf = ([left, top, width = 0, height = 0]: Point | Box): Box => [left, top, width, height];

export const isPoint = ([, , width, height]: Box) => width === 0 && height === 0;

export const centreOf = ([left, top, width, height]: Box): Point => [left + width / 2, top + height / 2];

/** Where a box lies once its picture is turned clockwise. Negative degrees turn it back. */
export function turned(box: Box, degrees: number): Box {
  const [left, top, width, height] = box;
  return degrees % 360 === 0 ? box : turned([1 - top - height, left, height, width], (degrees + 270) % 360);
}

export const moved = ([left, top, width, height]: Box, [dx, dy]: Point): Box => [
  clamp(left + dx, 0, 1 - width),
  clamp(top + dy, 0, 1 - height),
  width,
  height,
];

/** Moves the edges that are named by compass letters, such as `ne`. The others stay. */
export function resized([left, top, width, height]: Box, edges: string, [dx, dy]: Point): Box {
  function along(start: number, size: number, by: number, [near, far]: readonly [string, string]): Point {
    const from = edges.includes(near) ? clamp(start + by, 0, start + size - MIN_SIDE) : start;
    const to = edges.includes(far) ? clamp(start + size + by, start + MIN_SIDE, 1) : start + size;
    return [from, to - from];
  }
  const [x, across] = along(left, width, dx, ["w", "e"]);
  const [y, down] = along(top, height, dy, ["n", "s"]);
  return moved([x, y, across, down], [0, 0]);
}

export const pointAt = (point: Point): Box => moved(boxOf(point), [0, 0]);

/** The box between two corners, cut to the picture. */
export function spanning(one: Point, other: Point): Box {
  const [[x1, y1], [x2, y2]] = [pointAt(one), pointAt(other)];
  const [width, height] = [Math.max(Math.abs(x2 - x1), MIN_SIDE), Math.max(Math.abs(y2 - y1), MIN_SIDE)];
  return moved([Math.min(x1, x2), Math.min(y1, y2), width, height], [0, 0]);
}

export function rounded([left, top, width, height]: Box): Box {
  const round = (value: number) => Math.max(0, Number(value.toFixed(4)));
  return [round(left), round(top), round(width), round(height)];
}
