/** librsvg finds fonts through fontconfig, which reads its settings once, when the process first draws text with sharp. */
import { fileURLToPath } from "node:url";
import { FONT_CONFIG } from "./files.ts";

/** Pango would ask macOS and Windows for their own fonts. */
export const FONT_SETTINGS = {
  FONTCONFIG_FILE: fileURLToPath(new URL(`fonts/${FONT_CONFIG}`, import.meta.url)),
  PANGOCAIRO_BACKEND: "fontconfig",
};
