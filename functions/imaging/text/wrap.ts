/** Breaks text into lines. Lengths are in ems. */
import bidiFactory from "bidi-js";
import { LineBreaker } from "linebreak";
import type { Font } from "./font.ts";
import { hasLetter, lettersOf } from "./letters.ts";
import { type Letter, type ShapedLine, shapeLine } from "./shape.ts";

export interface Line extends ShapedLine {
  readonly letters: readonly Letter[];
}

/** A letter, and whether a line may end after it. */
interface Breakable extends Letter {
  readonly mayBreak: boolean;
}

type Fonts = readonly [Font, ...Font[]];

// Its types describe an ES module, but the package is CommonJS and exports the function itself.
const bidi = (bidiFactory as unknown as typeof bidiFactory.default)();

const fontFor = (letter: string, fonts: Fonts) => fonts.find((font) => hasLetter(font, letter));

/** Thai and its neighbours have no spaces, so it takes a dictionary to find their words. */
const UNSPACED = /[\p{Script=Thai}\p{Script=Lao}\p{Script=Khmer}\p{Script=Myanmar}]/u;

function breaksIn(text: string): Set<number> {
  const words = UNSPACED.test(text) ? [...new Intl.Segmenter("en", { granularity: "word" }).segment(text)] : [];
  return new Set([
    ...Array.from(new LineBreaker(text), ({ position }) => position),
    ...words.filter(({ index }) => index > 0 && UNSPACED.test(text.charAt(index))).map(({ index }) => index),
  ]);
}

function readParagraph(paragraph: string, fonts: Fonts): { letters: Breakable[]; level: number } {
  const { levels, paragraphs } = bidi.getEmbeddingLevels(paragraph);
  const breaks = breaksIn(paragraph);
  let [end, font] = [0, fonts[0]];
  const letters = lettersOf(paragraph).map((text) => {
    const level = levels[end] ?? 0;
    end += text.length;
    // A space stays in the font of the word before it, if that has one.
    font = (text === " " ? [font, ...fonts].find((one) => one.nominalGlyph(32)) : fontFor(text, fonts)) ?? fonts[0];
    return { text, font, level, mayBreak: breaks.has(end) };
  });
  return { letters, level: paragraphs[0]?.level ?? 0 };
}

const trimmed = (letters: readonly Letter[]) => letters.slice(0, letters.findLastIndex(({ text }) => text !== " ") + 1);

/** The most letters that fit, or none. Each try is shaped whole, since letters change with their neighbours. */
function countThatFits(most: number, fits: (count: number) => boolean): number {
  let [low, high] = [0, 1];
  for (; high <= most && fits(high); high *= 2) low = high;
  for (high = Math.min(high, most + 1); high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (fits(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/** @param fonts in the order in which they are tried */
export function wrap(text: string, fonts: Fonts, width: number, maxLines: number): Line[] {
  const lines: Line[] = [];
  const paragraphs = text.split("\n");
  for (const [index, paragraph] of paragraphs.entries()) {
    const { letters, level } = readParagraph(paragraph, fonts);
    const lineOf = (count: number, ending: readonly Letter[] = []): Line => {
      const kept = [...trimmed(letters.slice(0, count)), ...ending];
      return { ...shapeLine(kept), letters: kept };
    };
    const fitting = (ending?: readonly Letter[]) =>
      countThatFits(letters.length, (count) => lineOf(count, ending).width <= width);
    do {
      const count = Math.max(1, fitting());
      const goesOn = count < letters.length || index < paragraphs.length - 1;
      if (goesOn && lines.length === maxLines - 1) {
        const ellipsis = [{ text: "…", font: fontFor("…", fonts) ?? fonts[0], level }];
        return [...lines, lineOf(fitting(ellipsis), ellipsis)];
      }
      // A word that is wider than the line is broken anywhere.
      const end = letters.slice(0, count).findLastIndex(({ mayBreak }) => mayBreak) + 1 || count;
      lines.push(lineOf(end));
      letters.splice(0, end);
    } while (letters.length > 0);
  }
  return lines;
}
