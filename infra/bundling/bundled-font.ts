/** Loaded first by each function that renders, so that SVGs get the font even if a custom step draws text before them. */
import { FONT_SETTINGS } from "../../functions/imaging/text/fontconfig.ts";

for (const [name, value] of Object.entries(FONT_SETTINGS)) process.env[name] ??= value;
