/** A file's name as lower-case ASCII words, which need no escaping in a URL. */
import { createHash } from "node:crypto";

const LONGEST_WORDS = 80;

/** Latin letters that Unicode doesn't split into a plain letter and an accent. */
const SPELT_OUT: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  đ: "d",
  ð: "d",
  þ: "th",
  ħ: "h",
  ı: "i",
  ł: "l",
  ŋ: "ng",
  ə: "e",
};

/**
 * `Café au Lait!` gives `cafe-au-lait`. Where letters are lost, a hash of the name stands for them: without it,
 * `犬 1` and `猫 1` would both give `1`, and one upload would replace the other.
 */
export function slugOf(name: string): string {
  const plain = name
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\p{M}'‘’ʻʼ]/gu, "")
    .replace(/\p{L}/gu, (letter) => SPELT_OUT[letter] ?? letter);
  const words = plain.match(/[a-z\d]+/g)?.join("-") ?? "";
  const isWhole = words !== "" && words.length <= LONGEST_WORDS && !/(?![a-z\d])[\p{L}\p{N}]/u.test(plain);
  if (isWhole) return words;
  const hash = createHash("sha256").update(name).digest("hex").slice(0, 12);
  return words ? `${words.slice(0, LONGEST_WORDS).replace(/-$/, "")}-${hash}` : hash;
}
