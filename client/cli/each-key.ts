/** Runs a command on several keys. One that fails doesn't stop the others. */

import pLimit from "p-limit";
import type { ImageRecord } from "../../functions/specs/image-record.ts";
import { markFailed, messageOf, stopsEverything } from "./errors.ts";
import { describeImage } from "./images.ts";
import { print, printJson, remark } from "./terminal/output.ts";
import { withProgress } from "./terminal/progress.ts";

const KEYS_AT_ONCE = 16;

/** Prints each record as it comes. `isExpected` says whether it counts as success. */
export function forEachKey(
  label: string,
  given: readonly string[],
  { json, isExpected }: { json?: boolean; isExpected(record: ImageRecord): boolean },
  act: (key: string) => Promise<ImageRecord>,
): Promise<unknown> {
  const keys = [...new Set(given)];
  let done = 0;
  return withProgress(label, (report) =>
    pLimit(KEYS_AT_ONCE).map(keys, async (key) => {
      try {
        const record = await act(key);
        if (!isExpected(record)) markFailed();
        if (json) printJson(record);
        else print(...describeImage(record));
      } catch (error) {
        if (stopsEverything(error)) throw error;
        markFailed();
        remark(`error: ${messageOf(error)}`);
      }
      report(++done, keys.length);
    }),
  );
}
