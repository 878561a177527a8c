import type { Sharp } from "sharp";
import type { OutputFormat } from "../specs/formats.ts";
import type { Output } from "../specs/recipe.ts";
import { isOpaque } from "./alpha.ts";
import { type Budget, withinBudget } from "./budget.ts";
import { withoutChunk } from "./decode/png-chunks.ts";
import type { Timing } from "./decode/source.ts";
import { gifFrames } from "./gif-timing.ts";
import { release } from "./memory.ts";
import type { MetadataToKeep } from "./metadata/embed.ts";
import { area } from "./processors/geometry.ts";
import { candidatesFor, type Settings as LevelSettings } from "./quality/levels.ts";
import { bytesOf, frameOf, pickFrames, type Raster, toSharp } from "./raster.ts";
import { animatedWebp } from "./webp-animation.ts";

interface Settings extends LevelSettings {
  /** The picture has at most this many colours. */
  readonly colors?: number;
  /** WebP keeps the colours of transparent pixels. */
  readonly exact?: boolean;
}

interface Encoder {
  readonly animates?: true;
  /** The encoder's peak memory for each pixel of a frame, from measurements on pictures that compress badly. */
  bytesPerPixel(settings: Settings): number;
  configure(image: Sharp, settings: Settings, picture: { hasAlpha: boolean; timing?: Timing }): Sharp;
  /** The settings that write a picture of few colours exactly, if the format gains by that. */
  forPalette?(options: Settings): Settings | undefined;
}

/** A spec has one scale of effort, and each encoder has its own part of it. */
const within = (effort: number | undefined, least: number, most: number) =>
  effort === undefined ? undefined : Math.min(most, Math.max(least, effort));

/** 72 dpi, in pixels a millimetre. A TIFF must state a density, and libvips's own is 25.4 dpi. */
const TIFF_DENSITY = { xres: 72 / 25.4, yres: 72 / 25.4 };

/** sharp rounds a number of colours down to a PNG's bit depth. */
const packed = (colors: number) => ({ colors: [2, 4, 16].find((most) => colors <= most) ?? 256, compressionLevel: 9 });

const ENCODERS: Record<OutputFormat, Encoder> = {
  jpeg: {
    bytesPerPixel: ({ mozjpeg, chromaSubsampling }) => (chromaSubsampling === "4:4:4" ? 15 : 8) * (mozjpeg ? 1.5 : 1),
    configure: (image, { quality, progressive, chromaSubsampling, mozjpeg = false, quantisationTable }) =>
      image.flatten({ background: "white" }).jpeg({
        quality,
        progressive,
        chromaSubsampling,
        // Spelt out, since sharp's own `mozjpeg` overrides `progressive: false`.
        ...(mozjpeg && { trellisQuantisation: true, overshootDeringing: true, quantisationTable: 3 }),
        ...(quantisationTable && { quantisationTable }),
        optimiseScans: mozjpeg && progressive,
      }),
  },
  png: {
    bytesPerPixel: ({ palette, progressive }) => (palette ? 16 : progressive ? 12 : 8),
    configure: (image, { palette, progressive, quality, effort, dither, adaptiveFiltering, colors }) =>
      image.png(
        palette
          ? { palette, progressive, quality, dither, effort: within(effort, 1, 10), ...(colors && packed(colors)) }
          : { progressive, adaptiveFiltering, compressionLevel: within(effort, 1, 9) },
      ),
    forPalette: ({ progressive }) => ({ palette: true, progressive, quality: 100, dither: 0 }),
  },
  webp: {
    animates: true,
    bytesPerPixel: ({ lossless, nearLossless, smartSubsample }) =>
      lossless || nearLossless || smartSubsample ? 48 : 24,
    configure: (image, { quality, lossless, nearLossless, smartSubsample, exact, effort }, { timing }) =>
      image.webp({ quality, lossless, nearLossless, smartSubsample, exact, effort: within(effort, 0, 6), ...timing }),
    forPalette: ({ lossless, effort }) => (lossless ? undefined : { lossless: true, effort }),
  },
  avif: {
    bytesPerPixel: ({ bitdepth }) => (bitdepth ? 80 : 64),
    configure: (image, { quality, lossless, effort, chromaSubsampling, bitdepth }) =>
      // Straight from 8 bits, libvips would shift the levels up and turn white into 254.
      (bitdepth ? image.toColourspace("rgb16") : image).avif({
        bitdepth,
        quality,
        lossless,
        effort: within(effort, 0, 9),
        chromaSubsampling: lossless ? "4:4:4" : chromaSubsampling,
      }),
  },
  gif: {
    animates: true,
    bytesPerPixel: () => 24,
    configure: (image, { progressive, effort, dither }, { timing }) =>
      image.gif({
        progressive,
        effort: within(effort, 1, 10),
        dither,
        keepDuplicateFrames: true,
        ...timing,
      }),
    forPalette: ({ progressive }) => ({ progressive, dither: 0 }),
  },
  tiff: {
    bytesPerPixel: () => 8,
    // JPEG compression has no alpha.
    configure: (image, { quality, lossless }, { hasAlpha }) =>
      image.tiff({
        ...TIFF_DENSITY,
        ...(lossless || hasAlpha ? { compression: "lzw" } : { compression: "jpeg", quality }),
      }),
  },
};

export const animates = (format: OutputFormat): boolean => ENCODERS[format].animates === true;

interface Extras {
  timing?: Timing;
  metadata?: MetadataToKeep;
  dropsAlpha?: boolean;
  /** For a shrunk picture whose source has a palette. */
  budget?: Budget;
}

export function encodingMemory(output: Output, raster: Raster, { timing, budget }: Extras = {}): number {
  const { bytesPerPixel, forPalette } = ENCODERS[output.format];
  const frames = animates(output.format) ? raster.frames : 1;
  const fallback = budget && forPalette?.(output.options);
  const most = Math.max(...[...candidatesFor(raster, output), ...(fallback ? [fallback] : [])].map(bytesPerPixel));
  const dropsFrames = output.format === "gif" && timing && gifFrames(timing.delay).length < frames;
  const copies = (fallback ? 1 : 0) + (dropsFrames ? 1 : 0);
  // An animation is encoded a frame at a time, into a file of up to about two bytes a pixel.
  return area(raster) * (most + 2 * (frames - 1)) + copies * bytesOf({ ...raster, frames });
}

async function encodeWithSharp(
  raster: Raster,
  format: OutputFormat,
  settings: Settings,
  { timing, metadata, dropsAlpha }: Extras,
): Promise<Buffer> {
  const pixels = toSharp(raster);
  const image = ENCODERS[format].configure(dropsAlpha ? pixels.removeAlpha() : pixels, settings, {
    hasAlpha: raster.channels === 4 && !dropsAlpha,
    timing,
  });
  const file = metadata
    ? await (await import("./metadata/embed.ts")).encodeWithMetadata(image, format, metadata)
    : await image.toBuffer();
  // libvips states 25.4 dpi, and a PNG need state none.
  return format === "png" ? withoutChunk(file, "pHYs") : file;
}

async function animatedGif(raster: Raster, settings: Settings, { delay, loop }: Timing, extras: Extras) {
  const shown = gifFrames(delay);
  const indexes = shown.map(({ index }) => index);
  const frames = shown.length < raster.frames ? pickFrames(raster, indexes) : raster;
  const timing = { delay: shown.map((frame) => frame.delay), loop };
  const file = await encodeWithSharp(frames, "gif", settings, { ...extras, timing });
  if (frames !== raster) release(frames.data.buffer);
  return file;
}

export function encodeAs(
  raster: Raster,
  format: OutputFormat,
  settings: Settings,
  { timing, ...extras }: Extras = {},
): Promise<Buffer> {
  if (!timing || raster.frames === 1 || !animates(format)) {
    return encodeWithSharp(frameOf(raster, 0), format, settings, extras);
  }
  if (format === "gif") return animatedGif(raster, settings, timing, extras);
  if (settings.lossless || settings.nearLossless)
    return encodeWithSharp(raster, format, settings, { ...extras, timing });
  return animatedWebp(raster, timing, (pixels, { isFirst, exact }) =>
    encodeWithSharp(pixels, format, { ...settings, exact }, isFirst ? extras : {}),
  );
}

export async function encode(raster: Raster, output: Output, given: Omit<Extras, "dropsAlpha">): Promise<Buffer> {
  const { format, options, auto } = output;
  const extras = { ...given, dropsAlpha: auto !== undefined && raster.channels === 4 && isOpaque(raster.data) };
  const files: Buffer[] = [];
  // In turn, since memory was claimed for only one.
  for (const settings of candidatesFor(raster, output)) files.push(await encodeAs(raster, format, settings, extras));
  const file = files.reduce((smallest, other) => (other.length < smallest.length ? other : smallest));

  const fallback = ENCODERS[format].forPalette?.(options);
  if (!given.budget || file.length <= given.budget.bytes || !fallback) return file;
  const smaller = await withinBudget(animates(format) ? raster : frameOf(raster, 0), given.budget, (reduced, colors) =>
    encodeAs(reduced, format, { ...fallback, colors }, extras),
  );
  return smaller ?? file;
}
