/** A route is what is left to do to a picture: steps that are known, and then processors that have yet to give theirs. */
import { blame } from "../failures.ts";
import { area, sameSize, turned } from "../processors/geometry.ts";
import { rotatedSize } from "../processors/rotation.ts";
import { type Region, type Size, type Step, TRANSPOSITIONS } from "../processors/steps.ts";

/** A processor with its parameters. */
export interface Call {
  readonly name: string;
  /** Equal for calls that do the same. */
  readonly key: string;
  readonly needsFaces?: boolean;
  steps(size: Size): readonly Step[];
}

export interface Move {
  readonly step: Step;
  /** Equal for moves that make the same of one picture, so that they are made once. */
  readonly key: string;
  /** The name of the processor that asked for it. */
  readonly by: string;
  /** The crop that is fused with a resize. */
  readonly window?: Region;
  /** Pixels that were inspected to decide on it, and that its function may still read. */
  readonly holds?: readonly ArrayBufferLike[];
}

export interface Route {
  readonly moves: readonly Move[];
  readonly calls: readonly Call[];
}

export const plainMove = (step: Step, by: string): Move => ({ step, by, key: JSON.stringify(step) });

/** @param origin tells these steps' functions from all others */
export function movesOf(steps: readonly Step[], by: string, origin: string, holds?: Move["holds"]): Move[] {
  if (!Array.isArray(steps)) throw new Error("it gave no list of steps");
  return steps.map((step: Step, index) =>
    "edit" in step || "decide" in step ? { step, by, holds, key: `${origin}/${index}` } : plainMove(step, by),
  );
}

const wholeFrom = (least: number, ...values: number[]) =>
  values.every((value) => Number.isSafeInteger(value) && value >= least);

/** The size that a step leaves, if that can be told without running it. Throws if the step makes no sense. */
export function sizeAfter(step: Step, { width, height }: Size): Size | undefined {
  const insist = (sound: boolean, fault: string) => {
    if (!sound) throw new Error(`its step ${JSON.stringify(step)} ${fault}`);
  };
  switch (step.kind) {
    case "resize":
      insist(wholeFrom(1, step.width, step.height), "needs a width and a height in whole pixels, of at least 1");
      return { width: step.width, height: step.height };
    case "crop":
      insist(wholeFrom(1, step.width, step.height) && wholeFrom(0, step.left, step.top), "needs whole pixels");
      insist(step.left + step.width <= width && step.top + step.height <= height, `lies outside ${width}x${height}`);
      return { width: step.width, height: step.height };
    case "pad":
      insist(wholeFrom(0, step.top, step.right, step.bottom, step.left), "needs four edges in whole pixels");
      insist(Array.isArray(step.color) && step.color.length === 4, "needs a color of red, green, blue and alpha");
      return { width: step.left + width + step.right, height: step.top + height + step.bottom };
    case "transpose":
      insist(TRANSPOSITIONS.includes(step.method), `needs one of the methods ${TRANSPOSITIONS.join(", ")}`);
      return turned({ width, height }, step.method);
    case "rotate":
      insist(Number.isFinite(step.degrees) && step.color?.length === 4, "needs degrees and a color");
      return rotatedSize({ width, height }, step.degrees);
    case "pixels":
      return { width, height };
    default:
      insist(step.kind === "sharp" || step.kind === "inspect", "is of no known kind");
      return undefined;
  }
}

const onlyChangesSize = ({ kind }: Step) => kind === "resize" || kind === "crop" || kind === "pad";

/**
 * Asks the processors for their steps for as long as the picture's size is known, and drops steps that do nothing.
 * `end` is the size at the route's end, if it gets that far.
 */
export function unfold(route: Route, { width, height }: Size): Route & { end?: Size } {
  const known: Move[] = [];
  const [moves, calls] = [[...route.moves], [...route.calls]];
  let size: Size | undefined = { width, height };
  while (size && moves.length + calls.length > 0) {
    const move = moves.shift();
    const call = move ? undefined : calls.shift();
    try {
      if (call) moves.push(...movesOf(call.steps(size), call.name, call.key));
      if (!move) continue;
      const after = sizeAfter(move.step, size);
      if (!(after && onlyChangesSize(move.step) && sameSize(after, size))) known.push(move);
      size = after;
    } catch (error) {
      throw blame(move?.by ?? call?.name ?? "", error);
    }
  }
  return { moves: [...known, ...moves], calls, end: size };
}

/** The next move, and the route after it. A resize is fused with a crop that would throw most of it away. */
export function advance({ moves, calls }: Route): { move?: Move; rest: Route } {
  const [move, next] = moves;
  if (move?.step.kind === "resize" && next?.step.kind === "crop" && 2 * area(next.step) < area(move.step)) {
    return { move: { ...move, key: move.key + next.key, window: next.step }, rest: { moves: moves.slice(2), calls } };
  }
  return { move, rest: { moves: moves.slice(1), calls } };
}
