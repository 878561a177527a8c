/** A file's key never comes from metadata, since an uploader could then have any picture in the bucket drawn. */

/** Values that a parameter may well accept: a key, a name, small numbers, a colour, an anchor, and its default's neighbours. */
function probesFor(fallback: unknown): string[] {
  const marks = ["a", "b", "1", "2"];
  const near =
    typeof fallback === "number"
      ? [fallback + 1, fallback - 1].map(String)
      : marks.map((mark) => String(fallback).replace(/\w(?=\.\w+$)|\w$/, mark));
  return ["a.png", "b.png", ...marks, "red", "blue", "top", "left", ...near];
}

/**
 * Whether a parameter's value chooses among files. `assets` is any function, so this is found out by trying values.
 *
 * @param keysWith gives the keys for a value, or for none; `undefined` if the parameter refuses it
 */
export function choosesFiles(fallback: unknown, keysWith: (value?: string) => readonly string[] | undefined): boolean {
  const [usual, ...others] = [undefined, ...probesFor(fallback)].map(keysWith).filter((keys) => keys !== undefined);
  return others.some((keys) => keys.some((key) => !usual?.includes(key)));
}

export const KEY_FROM_METADATA =
  "a file's key can't come from metadata, since an uploader could then read any file; write the key in the spec";
