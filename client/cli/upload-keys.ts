/** The keys that one run of `upload` gives its files and URLs. */

import { withContent } from "../library/upload/input.ts";
import { keyFor } from "../library/upload/keys.ts";
import type { Input } from "./inputs.ts";

/**
 * With a template, a file in a subfolder stays in it.
 *
 * @param mustDiffer refuses a key that this run has already given, since one file would replace the other
 */
export function keyGiver(template: string | undefined, prefix: string, mustDiffer: boolean) {
  const given = new Set<string>();

  async function keyOf(source: Input | string): Promise<string> {
    if (typeof source === "string")
      return withContent({ url: source }, async (url) => keyFor({ key: template, prefix }, url));
    if (template === undefined) return prefix + source.key;
    const folder = source.key.slice(0, source.key.lastIndexOf("/") + 1);
    return withContent({ path: source.path }, async (file) => keyFor({ key: template, prefix: prefix + folder }, file));
  }

  return async (source: Input | string): Promise<string> => {
    const key = await keyOf(source);
    if (mustDiffer && given.has(key)) {
      throw new Error(`Another file of this upload has the key ${key}. Use --if-exists rename, or {uuid} in --key.`);
    }
    given.add(key);
    return key;
  };
}
