/** What outlives the editor: unsaved work, so that leaving loses nothing, and the last save, for the list to report. */
import type { Entry, JobRef } from "../../api.ts";

export interface Saved {
  headline: string;
  job?: JobRef;
  /** The id of the spec that the job renders. */
  spec?: string;
}

export const editorMemory = {
  /** By link, each with the revision that it started from. */
  drafts: new Map<string, { entry: Entry; revision?: string }>(),
  /** By id, the saves that failed. One whose reply was lost has been written all the same. */
  unconfirmed: new Map<string, Entry[]>(),
  saved: undefined as Saved | undefined,
};

addEventListener("beforeunload", (event) => editorMemory.drafts.size > 0 && event.preventDefault());
