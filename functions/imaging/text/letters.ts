/** Which letters a font has. A letter is what a reader takes for one: a base with its accents, or a whole emoji. */
import type { Font } from "./font.ts";

const segmenter = new Intl.Segmenter("en", { granularity: "grapheme" });

export const lettersOf = (text: string): string[] => Array.from(segmenter.segment(text), ({ segment }) => segment);

/** HarfBuzz needs no glyph for these: it hides them, or makes them from the plain space. */
const INVISIBLE = /[\p{Default_Ignorable_Code_Point}\s]/gu;

export function hasLetter(font: Font, letter: string): boolean {
  const visible = letter.replace(INVISIBLE, "");
  return [visible, visible.normalize("NFC"), visible.normalize("NFD")].some((form) =>
    [...form].every((character) => font.nominalGlyph(character.codePointAt(0) ?? 0)),
  );
}

/** Warnings are stored on the record, which has little room. */
const MAX_NAMED = 8;

function nameOf(letter: string): string {
  const characters = [...letter].slice(0, 8);
  const codes = characters.map((one) => `U+${one.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`);
  return `${JSON.stringify(characters.join(""))} (${codes.join(" ")})`;
}

/** `"猫" (U+732B), "犬" (U+72AC)` */
export function nameLetters(letters: readonly string[]): string {
  const unique = [...new Set(letters)];
  const rest = unique.length > MAX_NAMED ? ` and ${unique.length - MAX_NAMED} more` : "";
  return unique.slice(0, MAX_NAMED).map(nameOf).join(", ") + rest;
}
