import type * as z from "zod";
import { fold } from "../../specs/spelling.ts";
import { Adjust } from "./adjust.ts";
import { AddBorder, Crop, ResizeCanvas } from "./canvas.ts";
import type { Processor } from "./define.ts";
import { ColorOverlay, GaussianBlur } from "./filters.ts";
import { MakeOpaque, SetOpacity } from "./opacity.ts";
import { Reflection } from "./reflection.ts";
import { Resize, ResizeToCover, ResizeToFill, ResizeToFit } from "./resize.ts";
import { Rotate } from "./rotate.ts";
import { RoundCorners } from "./round-corners.ts";
import { SmartCrop, SmartResize, Thumbnail } from "./smart.ts";
import { Text } from "./text.ts";
import { Transpose } from "./transpose.ts";
import { TrimBorderColor } from "./trim.ts";
import { Watermark } from "./watermark.ts";

export type { Processor } from "./define.ts";

const BUILT_INS = [
  Resize,
  ResizeToCover,
  ResizeToFill,
  ResizeToFit,
  SmartResize,
  SmartCrop,
  Thumbnail,
  Crop,
  ResizeCanvas,
  AddBorder,
  TrimBorderColor,
  Adjust,
  Transpose,
  Reflection,
  MakeOpaque,
  SetOpacity,
  ColorOverlay,
  GaussianBlur,
  Watermark,
  Text,
  RoundCorners,
  Rotate,
] as const;

export const BUILT_IN_PROCESSORS: readonly Processor[] = BUILT_INS;

/** The first release left these names free, so a user's processor that has one keeps it. */
const REPLACEABLE: readonly Processor[] = [Text, RoundCorners, Rotate];

const namesOf = ({ name, aliases = [] }: Processor) => [name, ...aliases];

type InputOf<One> = One extends { name: infer Name; parameters: infer Schema extends z.ZodType }
  ? { type: Name } & z.input<Schema>
  : never;

/** An entry of a spec's `processors` that names a built-in processor. */
export type ProcessorInput = InputOf<(typeof BUILT_INS)[number]>;

// By shape, since a user's module may be bundled with its own copy of `defineProcessor`.
function isProcessor(value: unknown): value is Processor {
  const { name, parameters, steps } = (value ?? {}) as Partial<Processor>;
  return typeof name === "string" && typeof steps === "function" && typeof parameters?.safeParse === "function";
}

function processorsIn(exported: unknown): Processor[] {
  if (isProcessor(exported)) return [exported];
  // A CommonJS module's exports arrive as one object, under `default`.
  return typeof exported === "object" && exported !== null ? Object.values(exported).flat().filter(isProcessor) : [];
}

/** The built-in processors, and every one that a user's module exports: by name, as its default or in a list. */
export function withCustomProcessors(moduleExports: Record<string, unknown>): Processor[] {
  const custom = new Set(Object.values(moduleExports).flatMap(processorsIn));
  if (custom.size === 0) {
    throw new Error("The processors module exports no processor. Export what defineProcessor returns.");
  }
  const customNames = new Set([...custom].flatMap(namesOf).map(fold));
  const builtIns = BUILT_IN_PROCESSORS.filter((one) => !(REPLACEABLE.includes(one) && customNames.has(fold(one.name))));
  const processors = [...builtIns, ...custom];
  const owners = new Map<string, Processor>();
  for (const processor of processors) {
    for (const name of namesOf(processor)) {
      const owner = owners.get(fold(name));
      if (owner && owner !== processor) {
        const whose = custom.has(owner) ? "your processor" : "the built-in processor";
        throw new Error(`The processor name "${name}" is taken by ${whose} ${owner.name}. Choose another.`);
      }
      owners.set(fold(name), processor);
    }
  }
  return processors;
}
