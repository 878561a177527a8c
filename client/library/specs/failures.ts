/** A backfill counts an image as done even if its spec can't be drawn for it. Only the records tell. */

import { uploadsUnder } from "../../../functions/pipeline/for-clients.ts";
import { covers, listingPrefixes } from "../../../functions/specs/sources.ts";
import type { Connection } from "../connection/connection.ts";
import { getMany } from "../records/find.ts";

export interface SpecFailures {
  /** The number of images with an error from the spec. */
  images: number;
  example?: { key: string; message: string };
  /** Counting stopped at `countUpTo`, so `images` is a minimum. */
  more: boolean;
}

export async function failuresOf(connection: Connection, id: string, countUpTo = 100_000): Promise<SpecFailures> {
  const { source = [] } = (await connection.catalog()).specs.find((spec) => spec.id === id) ?? {};
  const failures: SpecFailures = { images: 0, more: false };
  let listed = 0;
  for (const prefix of listingPrefixes(source)) {
    for await (const page of uploadsUnder(connection, prefix)) {
      if (listed >= countUpTo) return { ...failures, more: true };
      listed += page.length;
      const keys = page.filter((key) => covers(source, key));
      for (const record of await getMany(connection, keys)) {
        const error = record?.errors.find(({ spec }) => spec === id);
        if (!record || !error) continue;
        failures.images++;
        failures.example ??= { key: record.id, message: error.message };
      }
    }
  }
  return failures;
}
