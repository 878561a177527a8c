import { type Edits, editsIn, framingOf } from "./edits.ts";
import { autoFormats, defaultFormat, type OutputFormat } from "./formats.ts";
import { attribute } from "./hand-typed.ts";
import type { ImageFacts } from "./image-record.ts";
import { type Metadata, type ProcessorCall, resolveCall } from "./processor-calls.ts";
import { DEFAULT_LEVEL, type Level, qualityIn, resolveQuality } from "./quality.ts";
import type { Drawing, EncoderOptions } from "./spec.ts";

/**
 * The version of the settings that levels stand for. It is in the fingerprint of each file that has a level. Once
 * released, a calibration never changes: a better one gets the next number, and specs opt in to it.
 */
export const CALIBRATION = 1;

export interface Output {
  readonly format: OutputFormat;
  /** Only those that the format has. With a level, only those that the spec sets: the level chooses the rest. */
  readonly options: EncoderOptions;
  readonly auto?: { readonly level: Level; readonly calibration: typeof CALIBRATION };
}

/** A spec made definite for one source: plain data, and all that the imaging engine is told. */
export interface Recipe {
  /** Only those that shape its files, so that no other changes its fingerprint. */
  readonly edits?: Edits;
  readonly processors: readonly { type: string; version?: number; parameters: unknown; isFocused?: true }[];
  readonly outputs: readonly Output[];
  readonly widths: readonly number[];
  readonly animated: boolean;
  readonly keepMetadata: Drawing["keepMetadata"];
  /** The spec says `palette: false`. It is in no fingerprint: those were stored when that was the same as no `palette`. */
  readonly keepsAllColors?: true;
}

/** The options that each format has, with their defaults. `undefined` leaves the choice to the encoder. */
const FORMAT_OPTIONS: Record<OutputFormat, EncoderOptions> = {
  jpeg: { quality: 80, progressive: undefined, chromaSubsampling: "4:2:0", mozjpeg: false },
  png: { progressive: false, palette: false, effort: undefined },
  webp: { quality: 80, lossless: false, effort: undefined },
  avif: { quality: 50, lossless: false, effort: undefined, chromaSubsampling: undefined },
  gif: { progressive: false, effort: undefined },
  tiff: { quality: 80, lossless: undefined },
};

const among = (given: EncoderOptions, names: EncoderOptions): EncoderOptions =>
  Object.fromEntries(Object.entries(given).filter(([name, value]) => name in names && value !== undefined));

function optionsFor(format: OutputFormat, given: EncoderOptions): EncoderOptions {
  // A PNG has a quality only when it is reduced to a palette.
  const defaults = format === "png" && given.palette ? { ...FORMAT_OPTIONS.png, quality: 80 } : FORMAT_OPTIONS[format];
  const options = { ...defaults, ...among(given, defaults) };
  return format === "jpeg" ? { ...options, progressive: options.progressive ?? options.mozjpeg } : options;
}

function outputOf(format: OutputFormat, drawing: Drawing, metadata: Metadata): { output: Output; warning?: string } {
  const { quality: given, effort, ...rest } = drawing.options;
  const efforts: Partial<Record<OutputFormat, number>> = typeof effort === "object" ? effort : { [format]: effort };
  const others = { ...rest, effort: efforts[format] };
  const { value, warning } = resolveQuality(qualityIn(format, given), metadata);
  const quality = value ?? (drawing.autoFormat ? DEFAULT_LEVEL : undefined);
  if (typeof quality !== "string")
    return { output: { format, options: optionsFor(format, { ...others, quality }) }, warning };
  const auto = { level: quality, calibration: CALIBRATION } as const;
  return { output: { format, options: among(others, FORMAT_OPTIONS[format]), auto }, warning };
}

type SourceFacts = Pick<ImageFacts, "format" | "hasAlpha"> & Partial<Pick<ImageFacts, "frames">>;

/** The formats of a drawing's files for one source. Metadata has no say, so that the source's header is enough. */
export function formatsOf(drawing: Drawing, source: SourceFacts): readonly OutputFormat[] {
  if (drawing.formats.length > 0) return drawing.formats;
  if (!drawing.autoFormat) return [defaultFormat(source)];
  const hasAlpha = drawing.processors.reduce(
    (before, { processor, parameters, references }) =>
      processor.hasAlpha?.(parameters, before, [...references.keys()]) ?? before,
    source.hasAlpha,
  );
  return autoFormats({ hasAlpha, isAnimated: drawing.animated && (source.frames ?? 1) > 1 });
}

/** Whether the spec says where a crop lies. Once parameters are read, a default anchor looks like a given one. */
const isPlaced = ({ typed, references }: ProcessorCall, metadata: Metadata) =>
  ["anchor", "left", "top"].some((name) => {
    const reference = references.get(name);
    if (reference) return reference.default !== undefined || Object.hasOwn(metadata, reference.metadata);
    return (attribute(typed, name) ?? undefined) !== undefined;
  });

export function recipeOf(
  drawing: Drawing & { readonly widths?: readonly number[]; readonly edits?: boolean },
  source: SourceFacts,
  metadata: Metadata,
): { recipe: Recipe; warnings: string[] } {
  const { edits } = editsIn(drawing.edits ? metadata : {});
  const calls = drawing.processors.map((call) => {
    const { processor } = call;
    const { parameters, warnings } = resolveCall(call, metadata);
    const isFocused = edits?.focus && processor.usesFocus?.(parameters) && !isPlaced(call, metadata);
    return {
      type: processor.name,
      version: processor.version,
      parameters,
      isFocused: isFocused || undefined,
      warnings,
    };
  });
  const files = formatsOf(drawing, source).map((format) => outputOf(format, drawing, metadata));
  const recipe: Recipe = {
    edits: calls.some(({ isFocused }) => isFocused) ? edits : framingOf(edits),
    processors: calls.map(({ warnings: _, ...call }) => call),
    outputs: files.map(({ output }) => output),
    widths: drawing.widths ?? [],
    animated: drawing.animated,
    keepMetadata: drawing.keepMetadata,
    ...(drawing.options.palette === false && { keepsAllColors: true }),
  };
  const ofQuality = new Set(files.flatMap(({ warning }) => warning ?? []));
  return { recipe, warnings: [...calls.flatMap(({ warnings }) => warnings), ...ofQuality] };
}
