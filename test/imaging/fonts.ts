import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const arimo = (face) =>
  readFileSync(createRequire(import.meta.url).resolve(`@expo-google-fonts/arimo/${face}/Arimo_${face}.ttf`));

/** Three fonts of one family name. */
export const [REGULAR, BOLD, ITALIC] = ["400Regular", "700Bold", "400Regular_Italic"].map(arimo);

/** A copy of a font that has only the letters from A to Z. */
export function onlyCapitals(font) {
  const copy = Buffer.from(font);
  const cmap = copy.readUInt32BE(copy.indexOf("cmap") + 8);
  // One subtable of format 12, with one range. In these fonts, A is glyph 36.
  const words = [1, 0x3000a, 12, 0xc0000, 28, 0, 1, 65, 90, 36];
  for (const [index, word] of words.entries()) copy.writeUInt32BE(word, cmap + 4 * index);
  return copy;
}
