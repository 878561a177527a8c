/** The size of a spec's result, from its processors' own arithmetic and without rendering. */
import { editedSize } from "../../../functions/imaging/plan/edited.ts";
import { unfold } from "../../../functions/imaging/plan/route.ts";
import type { Processor } from "../../../functions/imaging/processors/index.ts";
import type { Size } from "../../../functions/imaging/processors/steps.ts";
import type { Edits } from "../../../functions/specs/edits.ts";
import type { ProcessorCall } from "../../../functions/specs/processor-calls.ts";
import type { Spec } from "../../../functions/specs/spec.ts";

/** Stands for a size that isn't known. A side that comes out the same from all of these doesn't depend on it. */
const ANY_SIZE: readonly Size[] = [
  { width: 3, height: 2 },
  { width: 5, height: 50_000 },
  { width: 50_000, height: 7 },
  { width: 40_000, height: 30_000 },
];

/** These work on pixels, so the engine's planner can't see past them, but they leave the size alone. */
const KEEP_SIZE = [
  "Adjust",
  "ColorOverlay",
  "GaussianBlur",
  "MakeOpaque",
  "RoundCorners",
  "SetOpacity",
  "Text",
  "Watermark",
];
/** A smart crop has the size of a plain one. Only its place depends on the picture. */
const PLAIN_TWINS: Record<string, string> = { SmartCrop: "Crop", SmartResize: "ResizeToFill", Thumbnail: "Thumbnail" };

function sizesAfter(call: ProcessorCall, sizes: readonly Size[], processors: readonly Processor[]): readonly Size[] {
  const { name } = call.processor;
  if (KEEP_SIZE.includes(name)) return sizes;
  if ([...call.references.keys()].some((path) => !/anchor|color/i.test(path))) return ANY_SIZE;
  const twin = PLAIN_TWINS[name];
  const processor = processors.find((one) => one.name === (twin ?? name));
  const parameters = twin ? { ...(call.parameters as object), anchor: [0.5, 0.5] } : call.parameters;
  const calls = [{ name, key: name, steps: (size: Size) => processor?.steps(parameters, size) ?? [] }];
  try {
    return sizes.flatMap((size) => unfold({ moves: [], calls }, size).end ?? ANY_SIZE);
  } catch {
    // The processor can't take a picture of such a size, and the record will say so if it ever meets one.
    return ANY_SIZE;
  }
}

/** The sides that can be told: for a source of this size, or else for every source. */
export function resultSize(spec: Spec, processors: readonly Processor[], source?: Size, edits?: Edits): Partial<Size> {
  let sizes = source ? [editedSize(source, spec.edits ? edits : undefined)] : ANY_SIZE;
  for (const call of spec.processors) {
    const after = sizesAfter(call, sizes, processors);
    sizes = after.length > sizes.length ? ANY_SIZE : after;
  }
  const agreed = (["width", "height"] as const).filter((side) =>
    sizes.every((size) => size[side] === sizes[0]?.[side]),
  );
  return Object.fromEntries(agreed.map((side) => [side, sizes[0]?.[side]]));
}
