// The font and the shaper's WebAssembly, copied to where functions/imaging/text/ looks for them.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { DIST, ROOT } from "./project.js";

/** It reads their names from the compiled source, so it runs after that is written. */
export async function copyTextFiles() {
  const text = join(DIST, "functions/imaging/text");
  const { FONT_COPIES, FONT_PACKAGE, SHAPER_FILE } = await import(pathToFileURL(join(text, "files.js")));
  const installed = (...path) => join(ROOT, "node_modules", ...path);
  for (const [name, path] of Object.entries(FONT_COPIES))
    cpSync(installed(FONT_PACKAGE, path), join(text, "fonts", name));
  cpSync(installed("harfbuzzjs/dist", SHAPER_FILE), join(DIST, "vendor", SHAPER_FILE));
}
