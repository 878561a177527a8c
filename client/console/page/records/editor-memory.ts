/** What outlives the editor: unsaved work, so that leaving loses nothing, and the last save, for the list to report. */
import type { Entry } from "../../api.ts";
import type { Saved } from "./saving.tsx";

export const editorMemory = {
  /** By link, each with the revision that it started from. */
  drafts: new Map<string, { entry: Entry; revision?: string }>(),
  saved: undefined as Saved | undefined,
};

addEventListener("beforeunload", (event) => editorMemory.drafts.size > 0 && event.preventDefault());
