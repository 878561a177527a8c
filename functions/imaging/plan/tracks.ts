/** Turns a job into one track for each file that it calls for. */
import type { Limits } from "../../specs/limits.ts";
import type { Output, Recipe } from "../../specs/recipe.ts";
import type { FileChoice } from "../contract.ts";
import type { Source } from "../decode/source.ts";
import { animates, encode, encodingMemory } from "../encode.ts";
import type { Processor } from "../processors/define.ts";
import { area, fitting, resize } from "../processors/geometry.ts";
import type { Size } from "../processors/steps.ts";
import { behindEdits, editedSize } from "./edited.ts";
import type { JobWriter } from "./job-writer.ts";
import { openWithResize } from "./opening.ts";
import { type Call, plainMove, unfold } from "./route.ts";
import type { Goal, Track } from "./tasks.ts";

export interface Vocabulary {
  readonly processors: readonly Processor[];
  readonly limits: Limits;
}

export interface JobPlan {
  /** The size of the picture that its tracks start from. */
  readonly wanted: Size;
  readonly tracks: readonly Track[];
  readonly needsFaces: boolean;
}

function callsOf(recipe: Recipe, processors: readonly Processor[]): Call[] {
  return recipe.processors.map(({ type, parameters, isFocused }) => {
    const processor = processors.find(({ name }) => name === type);
    if (!processor) throw new Error(`There is no processor named ${type}.`);
    return {
      name: type,
      key: JSON.stringify([type, parameters, isFocused]),
      needsFaces: !isFocused && processor.needsFaces?.(parameters),
      steps: (size) => processor.steps(parameters, size, isFocused),
    };
  });
}

const narrowTo = (width: number): Call => ({
  name: "widths",
  key: `widths/${width}`,
  steps: (size) => (width < size.width ? [resize(fitting(size, { width }))] : []),
});

/** Why a rendition of this size can't be written, if it can't. */
function excessOf(size: Size, frames: number, { renditionSide, renditionPixels }: Limits): string | undefined {
  const subject = `The rendition would be ${size.width}x${size.height}`;
  if (Math.max(size.width, size.height) > renditionSide) {
    return `${subject}, over the limit of ${renditionSide.toLocaleString("en")} pixels a side.`;
  }
  if (area(size) * frames <= renditionPixels) return undefined;
  const times = frames > 1 ? ` in each of ${frames} frames` : "";
  return `${subject}${times}, over the limit of ${renditionPixels.toLocaleString("en")} pixels.`;
}

const isEnlargement = ({ width }: Size, variant: number | undefined) => variant !== undefined && width < variant;

/** The size of a result's file for one of `widths`, or its own. */
const sizeFor = (result: Size, variant: number | undefined) =>
  variant !== undefined && variant < result.width ? fitting(result, { width: variant }) : result;

/** Throws if the job can be seen to fail before anything is decoded. */
export function planJob(
  recipe: Recipe,
  source: Source,
  writer: JobWriter,
  { processors, limits }: Vocabulary,
): JobPlan {
  const { facts, timing } = source;
  const animated = facts.frames > 1 && recipe.animated && recipe.outputs.some(({ format }) => animates(format));
  const excessAt = (size: Size) => excessOf(size, animated ? facts.frames : 1, limits);
  const metadata = recipe.keepMetadata
    ? { ...source.metadata, onlyCopyright: recipe.keepMetadata === "copyright" }
    : undefined;
  const calls = callsOf(recipe, processors);
  const start = editedSize(facts, recipe.edits);
  const unfolded = unfold({ moves: [], calls }, start);
  const { end } = unfolded;

  /** A job fails if not even its smallest file is within the limits. */
  function insistThatOneFits(result: Size): void {
    const smallest = sizeFor(result, Math.min(...recipe.widths));
    if (excessAt(smallest)) throw new Error(excessAt(result));
  }

  /** Tells the writer of a file that won't be written at this size. */
  function skips(file: FileChoice, size: Size): boolean {
    const reason = excessAt(size);
    if (isEnlargement(size, file.variant)) writer.skip();
    else if (reason) writer.skip({ ...file, reason });
    else return false;
    return true;
  }

  const addsColors =
    unfolded.moves.some(({ step }) => step.kind === "sharp" || step.kind === "pixels") ||
    processors.some(({ name, assets }) => assets && calls.some((call) => call.name === name));
  const extrasFor = (size: Size) => {
    const mustNotGrow = facts.mode === "indexed" && !recipe.keepsAllColors && area(size) < area(facts);
    return { timing, metadata, budget: mustNotGrow ? { bytes: facts.bytes, addsColors } : undefined };
  };

  const goalFor = (file: FileChoice, output: Output, warnings: string[] = []): Goal => ({
    animated,
    isWanted: writer.isWanted,
    fail: writer.fail,
    warn: (message) => void warnings.push(message),
    stopwatch: writer.stopwatch,
    abandoned: writer.abandoned,
    memory(raster) {
      if (file.variant === undefined) insistThatOneFits(raster);
      return isEnlargement(raster, file.variant) || excessAt(raster)
        ? 0
        : encodingMemory(output, raster, extrasFor(raster));
    },
    async reach(raster) {
      if (skips(file, raster)) return;
      const body = await encode(raster, output, extrasFor(raster));
      writer.deliver({
        ...file,
        width: raster.width,
        height: raster.height,
        body,
        ...(warnings.length > 0 && { warnings }),
      });
    },
  });

  if (end) insistThatOneFits(end);
  const files = [undefined, ...recipe.widths]
    .flatMap((variant) =>
      recipe.outputs.map((output) => ({
        output,
        file: { format: output.format, ...(variant !== undefined && { variant }) },
      })),
    )
    .filter(({ file }) => writer.expect(file) && !(end && skips(file, sizeFor(end, file.variant))));

  // A result that is too large to write need not be made either, if it is only the picture at another size.
  const isBypassed = end && excessAt(end) && unfolded.moves.every(({ step }) => step.kind === "resize");
  const whole = openWithResize(unfolded, start);
  const openingOf = (variant: number | undefined) => {
    if (isBypassed)
      return openWithResize({ moves: [plainMove(resize(sizeFor(end, variant)), "widths")], calls: [] }, start);
    const { route, wanted } = whole;
    return variant === undefined ? whole : { wanted, route: { ...route, calls: [...route.calls, narrowTo(variant)] } };
  };
  const tracks = files.map(({ file, output }) => ({
    ...behindEdits(openingOf(file.variant), facts, recipe.edits),
    goal: goalFor(file, output),
  }));
  const [wanted = { width: 1, height: 1 }] = tracks.map((track) => track.wanted).sort((a, b) => area(b) - area(a));
  return { wanted, tracks, needsFaces: tracks.length > 0 && calls.some((call) => call.needsFaces) };
}
