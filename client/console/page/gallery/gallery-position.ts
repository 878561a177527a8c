/** What is remembered of the gallery while another view is open. */
import type { Removal } from "../../api.ts";
import { linkTo } from "../route.ts";

export const galleryPosition = {
  /** The gallery's last link, with its filter and page. */
  link: linkTo("images"),
  /** The keys on that page, for stepping from one image to the next. */
  keys: [] as string[],
  /** The image that was open last, which gets the focus back. */
  opened: undefined as string | undefined,
  /** What an image's page has just deleted, for the gallery to report. */
  removed: undefined as Removal[] | undefined,
  /** A cursor leads only forwards, so each page's link is noted under that of the page after it. */
  previous: new Map<string, string>(),
};
