import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { FONT_COPIES, FONT_PACKAGE, SHAPER_FILE } from "../../functions/imaging/text/files.ts";
import { installedPackage, SOURCE_ROOT } from "./locations.ts";

/** Adds the font and the shaper to a bundle. The package has its own copies, and a checkout has their npm packages. */
export function addTextFiles(folder: string): void {
  const copy = (from: string, to: string) => cpSync(from, join(folder, to), { recursive: true, dereference: true });
  copy(join(SOURCE_ROOT, "functions/imaging/text/fonts"), "fonts");
  const shaper = join(SOURCE_ROOT, "vendor", SHAPER_FILE);
  if (existsSync(shaper)) {
    copy(shaper, SHAPER_FILE);
    return;
  }
  copy(join(installedPackage("harfbuzzjs"), "dist", SHAPER_FILE), SHAPER_FILE);
  for (const [name, path] of Object.entries(FONT_COPIES))
    copy(join(installedPackage(FONT_PACKAGE), path), `fonts/${name}`);
}
