// What the build knows of the project. package.json is its configuration.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, posix, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const DIST = join(ROOT, "dist");
export const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

export const EXTENSIONS = { esm: ".js", cjs: ".cjs" };

/** Stands in for `import.meta.url` in CommonJS. */
export const PROVIDE_URL = '"use strict";\nconst importMetaUrl = require("node:url").pathToFileURL(__filename).href;';

/** The package holds these bundled, with all that they import. */
export const CONSOLE_PAGE = "client/console/page";
export const EMULATORS = "infra/local/emulator-packages.ts";

/** The source of each module in `exports`. */
export const ENTRIES = Object.values(manifest.exports).flatMap((entry) =>
  entry.import ? [entry.import.replace(/^\.\/dist\/(.*)\.js$/, "$1.ts")] : [],
);

export const SOURCES = ["functions", "infra", "client"]
  .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true, withFileTypes: true }))
  .filter((entry) => entry.isFile())
  .map((entry) => relative(ROOT, join(entry.parentPath, entry.name)).replaceAll(sep, "/"))
  .filter((path) => !path.startsWith(`${CONSOLE_PAGE}/`));

/** How the module at `from` imports the one at `to`. */
export const specifierOf = (from, to) => posix.relative(posix.dirname(from), to).replace(/^(?!\.\.\/)/, "./");

export function writeOutput(path, content) {
  mkdirSync(dirname(join(DIST, path)), { recursive: true });
  writeFileSync(join(DIST, path), content);
}
