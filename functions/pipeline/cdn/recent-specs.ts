/** Anyone can ask the CDN for a file that isn't there, so those requests share a recent read of the specs table. */
import { isDeepStrictEqual } from "node:util";
import type { Entry } from "../../specs/entries.ts";
import { lastEditOf } from "../jobs/start.ts";
import { allOf } from "../parallel.ts";
import type { JobBoard, Stores } from "../pipeline.ts";

const FRESH_MS = 5000;

/** The entries that it gives may be a few seconds old, but not the one that is named, nor any edit of `access`. */
export type RecentSpecs = (id: string) => Promise<readonly Entry[]>;

export function recentSpecs({ specs, jobs, now }: Pick<Stores, "specs" | "now"> & Pick<JobBoard, "jobs">): RecentSpecs {
  let last: { at: number; edit?: string; entries: Promise<readonly Entry[]> } | undefined;

  function scan(edit: string | undefined): Promise<readonly Entry[]> {
    const read = { at: now(), edit, entries: specs.entries() };
    last = read;
    read.entries.catch(() => {
      if (last === read) last = undefined;
    });
    return read.entries;
  }

  return async (id) => {
    const [edit, named] = await allOf([lastEditOf(jobs), specs.find(id)]);
    if (!last || last.edit !== edit || now() - last.at > FRESH_MS) return scan(edit);
    const entries = await last.entries;
    return isDeepStrictEqual(
      named,
      entries.find((entry) => entry.id === id),
    )
      ? entries
      : scan(edit);
  };
}
