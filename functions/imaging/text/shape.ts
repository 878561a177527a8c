/** Turns one line's letters into glyphs, from left to right, with kerning, ligatures and joined forms. */
import { Direction, Buffer as GlyphBuffer, shape } from "harfbuzzjs";
import type { Font } from "./font.ts";

export interface Letter {
  readonly text: string;
  readonly font: Font;
  /** Unicode's embedding level. An odd one runs from right to left. */
  readonly level: number;
}

/** Lengths are in ems, from the line's left end and up from its baseline. */
export interface Glyph {
  readonly font: Font;
  readonly id: number;
  readonly x: number;
  readonly y: number;
}

export interface ShapedLine {
  readonly glyphs: readonly Glyph[];
  readonly width: number;
}

/** Scripts with shaping rules of their own. HarfBuzz applies those of a run's first letter to all of it. */
const SCRIPTS =
  "Latn Grek Cyrl Arab Hebr Syrc Deva Beng Guru Gujr Orya Taml Telu Knda Mlym Sinh Thai Laoo Tibt Mymr Khmr Hang"
    .split(" ")
    .map((name) => new RegExp(`^\\p{Script=${name}}`, "u"));

const scriptOf = (text: string) => SCRIPTS.find((script) => script.test(text));

interface Run extends Letter {
  text: string;
  script?: RegExp;
}

function runsOf(letters: readonly Letter[]): Run[] {
  const runs: Run[] = [];
  for (const letter of letters) {
    const [run, script] = [runs.at(-1), scriptOf(letter.text)];
    if (run?.font === letter.font && run.level === letter.level && (!script || (run.script ?? script) === script)) {
      run.text += letter.text;
      run.script ??= script;
    } else runs.push({ ...letter, script });
  }
  return runs;
}

/** Rule L2 of Unicode's bidirectional algorithm: each level's stretch is the reverse of the one around it. */
function fromLeftToRight(runs: readonly Run[], level = 0): Run[] {
  const parts: (Run | Run[])[] = [];
  for (const run of runs) {
    const last = parts.at(-1);
    if (run.level === level) parts.push(run);
    else if (Array.isArray(last)) last.push(run);
    else parts.push([run]);
  }
  if (level % 2 === 1) parts.reverse();
  return parts.flatMap((part) => (Array.isArray(part) ? fromLeftToRight(part, level + 1) : part));
}

let buffer: GlyphBuffer | undefined;

export function shapeLine(letters: readonly Letter[]): ShapedLine {
  buffer ??= new GlyphBuffer();
  const glyphs: Glyph[] = [];
  let width = 0;
  for (const { text, font, level } of fromLeftToRight(runsOf(letters))) {
    buffer.reset();
    buffer.addText(text);
    buffer.setDirection(level % 2 === 1 ? Direction.RTL : Direction.LTR);
    buffer.guessSegmentProperties();
    shape(font, buffer);
    const { upem } = font.face;
    const infos = buffer.getGlyphInfos();
    for (const [index, { xOffset, yOffset, xAdvance }] of buffer.getGlyphPositions().entries()) {
      glyphs.push({ font, id: infos[index]?.codepoint ?? 0, x: width + xOffset / upem, y: yOffset / upem });
      width += xAdvance / upem;
    }
  }
  return { glyphs, width };
}
