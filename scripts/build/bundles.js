// The third-party code that the package carries in place of a dependency. Each function returns the files it bundled.
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { build } from "esbuild";
import { CONSOLE_PAGE, DIST, EMULATORS, EXTENSIONS, PROVIDE_URL, ROOT, writeOutput } from "./project.js";

const FOR_NODE = { platform: "node", target: "node20.19" };

async function bundle(options) {
  const { metafile } = await build({ absWorkingDir: ROOT, outdir: DIST, bundle: true, metafile: true, ...options });
  return Object.keys(metafile.inputs);
}

export const bundlePathOf = (name, format) => `vendor/${name}${EXTENSIONS[format]}`;

/** Puts `contents` in the place of the modules whose names match. */
const replacing = (filter, contents) => ({
  name: "replace",
  setup({ onResolve, onLoad }) {
    onResolve({ filter }, ({ path }) => ({ path, namespace: "replaced" }));
    onLoad({ filter, namespace: "replaced" }, () => ({ contents }));
  },
});

/** HarfBuzz awaits its WebAssembly as it loads, which CommonJS can't. Here it exports that wait as `ready`. */
const withoutTopLevelAwait = {
  name: "harfbuzz-ready",
  setup({ onLoad }) {
    onLoad({ filter: /harfbuzzjs.dist.index\.mjs$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(
        "init(await createHarfBuzz());",
        "export const ready = createHarfBuzz().then(init);",
      ),
    }));
  },
};

const FOR_REQUIRE = {
  supported: { "dynamic-import": false },
  banner: { js: PROVIDE_URL },
  define: { "import.meta.url": "importMetaUrl" },
};

/** For packages that exist only as ES modules, which Jest can't `require`. */
export const bundlePackages = (names, format) =>
  bundle({
    ...FOR_NODE,
    entryPoints: names.map((name) => ({ in: name, out: `vendor/${name}` })),
    outExtension: { ".js": EXTENSIONS[format] },
    format,
    ...(format === "cjs" && FOR_REQUIRE),
    // file-type's logger calls `require`, which an ES module lacks.
    plugins: [replacing(/^debug$/, "export default () => () => {};"), withoutTopLevelAwait],
  });

// Each emulator imports a disk store that isn't used here. Node 20 lacks the first, and the second is native code.
const withoutDiskStores = replacing(/^(node:sqlite|level)$/, "module.exports = {};");

const withDynaliteActions = {
  name: "dynalite-actions",
  setup({ onLoad }) {
    // esbuild bundles the files of a computed `require`, but finds them again only by their whole names.
    onLoad({ filter: /dynalite.index\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replaceAll("/' + action)", "/' + action + '.js')"),
    }));
  },
};

/** One CommonJS file serves both formats. */
export function bundleEmulators() {
  const name = EMULATORS.replace(/\.ts$/, "");
  writeOutput(`${name}.js`, `export * from "./${posix.basename(name)}.cjs";\n`);
  return bundle({
    ...FOR_NODE,
    entryPoints: [{ in: EMULATORS, out: name }],
    outExtension: { ".js": ".cjs" },
    format: "cjs",
    supported: { "dynamic-import": false },
    minifyWhitespace: true,
    plugins: [withoutDiskStores, withDynaliteActions],
  });
}

/** In a checkout, client/console/server/page.ts builds the same two files when they are asked for. */
export const bundleConsolePage = () =>
  bundle({
    entryPoints: [
      { in: `${CONSOLE_PAGE}/main.tsx`, out: `${CONSOLE_PAGE}/main` },
      { in: `${CONSOLE_PAGE}/styles/index.css`, out: `${CONSOLE_PAGE}/styles/index` },
    ],
    format: "esm",
    minify: true,
  });
