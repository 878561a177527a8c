/** Draws text as outlines. What librsvg gets holds only numbers, so no text is ever read as markup. */
import sharp from "sharp";
import type { Color } from "../../specs/parameters.ts";
import { area } from "../processors/geometry.ts";
import type { DrawnText, TextStyle } from "../processors/steps.ts";
import { fromSharp } from "../raster.ts";
import { bundledFont, type Font } from "./font.ts";
import { hasLetter, nameLetters } from "./letters.ts";
import type { Glyph } from "./shape.ts";
import { type Line, wrap } from "./wrap.ts";

interface Means {
  /** The style's fonts. */
  readonly fonts: readonly Font[];
  claim(bytes: number): Promise<void>;
  warn(message: string): void;
}

/** In ems: the room between the letters and the edge of their background. */
const PADDING = { x: 0.3, y: 0.15 };
/** In ems: the least height of a line, and the room for accents and slanted letters that reach out of the lines. */
const LINE_HEIGHT = 1.2;
const OVERHANG = 0.5;

/** librsvg's surface, and the pixels that are copied from it. */
const BYTES_PER_PIXEL = 8;

const ALIGNMENTS = { left: 0, center: 0.5, right: 1 };

const plain = (text: string) =>
  text
    .toWellFormed()
    .replace(/\r\n|[\r\v\f\u0085\u2028\u2029]/g, "\n")
    .replaceAll("\t", " ")
    .replace(/(?!\n)\p{Cc}/gu, "")
    .trim();

/** The height of a line in which each of these fonts fits, and its baseline's distance from the top. */
function metricsOf(fonts: readonly Font[]): { height: number; baseline: number } {
  const most = (side: "ascender" | "descender") =>
    Math.max(...fonts.map((font) => Math.abs(font.hExtents()[side]) / font.face.upem));
  const [above, below] = [most("ascender"), most("descender")];
  const height = Math.max(LINE_HEIGHT, above + below);
  return { height, baseline: (height + above - below) / 2 };
}

function warningsOf(lines: readonly Line[], text: string, given: readonly Font[], bundled: Font): string[] {
  const lacking = lines
    .flatMap(({ letters }) => letters.map((letter) => letter.text))
    .filter((letter) => text.includes(letter) && !given.some((font) => hasLetter(font, letter)));
  const borrowed = lacking.filter((letter) => hasLetter(bundled, letter));
  const boxed = lacking.filter((letter) => !hasLetter(bundled, letter));
  const warning = (letters: string[], result: string) =>
    letters.length > 0 ? [`Text has no font for ${nameLetters(letters)}, and ${result}. Add one to "font".`] : [];
  return [...warning(boxed, "draws a box for each"), ...warning(borrowed, "uses the bundled font")];
}

const paint = ([red, green, blue, alpha]: Color) => `fill="rgb(${red},${green},${blue})" opacity="${alpha / 255}"`;

function outline({ font, id, x, y }: Glyph, size: number): string {
  const scale = size / font.face.upem;
  return `<path transform="matrix(${scale} 0 0 ${-scale} ${x * size} ${-y * size})" d="${font.glyphToPath(id)}"/>`;
}

/** `undefined` for blank text. */
export async function drawText(typed: string, style: TextStyle, means: Means): Promise<DrawnText | undefined> {
  const text = plain(typed);
  if (text === "") return undefined;
  const { size, color, background, align, room, maxLines = Infinity } = style;
  const bundled = await bundledFont();
  const [first = bundled, ...others] = means.fonts;
  const fonts = [first, ...others, bundled] as const;
  const padding = background ? { x: PADDING.x * size, y: PADDING.y * size } : { x: 0, y: 0 };

  // Only the fonts that are used set the lines' height, and that in turn tells how many lines there is room for.
  const linesIn = (count: number) => wrap(text, fonts, (room.width - 2 * padding.x) / size, Math.max(1, count));
  const roomFor = (height: number) => Math.min(maxLines, Math.floor((room.height - 2 * padding.y) / (height * size)));
  let lines = linesIn(roomFor(LINE_HEIGHT));
  const line = metricsOf([first, ...new Set(lines.flatMap(({ letters }) => letters.map(({ font }) => font)))]);
  if (lines.length > roomFor(line.height)) lines = linesIn(roomFor(line.height));
  for (const warning of warningsOf(lines, text, [first, ...others], bundled)) means.warn(warning);

  const widest = Math.max(...lines.map(({ width }) => width)) * size;
  const width = Math.min(room.width, Math.ceil(widest + 2 * padding.x));
  const height = Math.min(room.height, Math.ceil(lines.length * line.height * size + 2 * padding.y));
  const box = { left: Math.ceil(OVERHANG * size), top: Math.ceil(OVERHANG * size), width, height };
  const canvas = { width: width + 2 * box.left, height: height + 2 * box.top };
  await means.claim(BYTES_PER_PIXEL * area(canvas));

  const rows = lines.map(({ glyphs, width: ems }, index) => {
    const x = box.left + padding.x + (widest - ems * size) * ALIGNMENTS[align];
    // A baseline between two pixels would blur small letters.
    const y = Math.round(box.top + padding.y + (index * line.height + line.baseline) * size);
    return `<g transform="translate(${x} ${y})">${glyphs.map((glyph) => outline(glyph, size)).join("")}</g>`;
  });
  const backdrop = background
    ? `<rect x="${box.left}" y="${box.top}" width="${width}" height="${height}" ${paint(background)}/>`
    : "";
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${canvas.width}" height="${canvas.height}">${backdrop}<g ${paint(color)}>${rows.join("")}</g></svg>`;
  return { pixels: await fromSharp(sharp(Buffer.from(svg), { limitInputPixels: false })), box };
}
