/**
 * The `?v=…` of an image's files. A file's version changes when it is replaced or deleted, and a first render leaves it
 * alone. This module imports nothing that a browser lacks.
 */
import { withoutPrivatePrefix } from "./access.ts";
import type { ImageRecord } from "./image-record.ts";

type Versioned = Partial<Pick<ImageRecord, "updatedAt" | "fileVersions">>;

/** Stands for every file that has not changed since the upload. */
const OTHERS = "*";

/** `card@400w/photos/a.png.avif` is `card@400w/avif`: a spec, a width and a format, without the long source. */
const slotOf = (key: string) => withoutPrivatePrefix(key).replace(/\/.*\./s, "/");

function stampOf(time: string | undefined): string | undefined {
  const milliseconds = new Date(time ?? Number.NaN).getTime();
  return Number.isNaN(milliseconds) ? undefined : milliseconds.toString(36);
}

/** An `.auto` key has the latest version of its formats. */
export function versionOfFile({ updatedAt, fileVersions = {} }: Versioned, key: string): string | undefined {
  const slot = slotOf(key);
  const isOwn = (one: string) =>
    slot.endsWith("/auto") ? one.startsWith(slot.slice(0, -"auto".length)) : one === slot;
  const own = Object.entries(fileVersions).flatMap(([one, stamp]) => (isOwn(one) ? stamp : []));
  return own.sort().at(-1) ?? fileVersions[OTHERS] ?? stampOf(updatedAt);
}

/** A record holds this many at most. Past that, all its versions change at once. */
const MOST_SLOTS = 300;

/** The versions of a ready image whose record changes at `time`, when these files have been replaced or deleted. */
export function versionsAfter(
  before: Versioned,
  changedKeys: readonly string[],
  time: string,
): ImageRecord["fileVersions"] {
  const changed = changedKeys.map((key) => [slotOf(key), stampOf(time)]);
  const versions = { [OTHERS]: stampOf(before.updatedAt), ...before.fileVersions, ...Object.fromEntries(changed) };
  return Object.keys(versions).length <= MOST_SLOTS ? versions : undefined;
}
