/** Whether a rendition is private. Private wins, and a record that can't be read never makes anything public. */

import type { Access } from "../specs/access.ts";
import type { Catalog } from "../specs/catalog.ts";
import { isOneOff, recordIdOf } from "../specs/one-off.ts";
import { covers } from "../specs/sources.ts";
import { DEFAULT_BASE } from "../specs/spec.ts";

/** `unknown` means that nothing makes it private now, but its spec is gone or a record that may have had a say is invalid. */
export function accessOf({ specs, rules, invalid }: Catalog, specId: string, key: string): Access | "unknown" {
  const recordId = recordIdOf(specId);
  const spec = specs.find(({ id }) => id === recordId);
  const unreadable = invalid.filter((entry) => entry.id === recordId || (entry.mayBeRule && covers(entry.source, key)));
  const isPrivate =
    spec?.access === "private" ||
    rules.some(({ source, policy }) => policy.access === "private" && covers(source, key)) ||
    unreadable.some(({ mayBePrivate }) => mayBePrivate);
  if (isPrivate) return "private";
  return unreadable.length > 0 || !(spec || (isOneOff(specId) && recordId === DEFAULT_BASE)) ? "unknown" : "public";
}
