/** Builds the folders that Lambda runs, on any host and without Docker. Nothing here loads the CDK. */
import { chmodSync, cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { DETECTOR_FILES, DETECTOR_PACKAGE } from "../../functions/imaging/faces/files.ts";
import { FUNCTIONS, type FunctionName, type FunctionWiring } from "../wiring.ts";
import { findProcessorsModule, PROCESSORS_PACKAGE } from "./custom-processors.ts";
import { installedPackage, ownModule, SOURCE_ROOT } from "./locations.ts";
import { type ArchitectureName, sharpBinaries } from "./sharp-binaries.ts";
import { addTextFiles } from "./text-files.ts";

export interface BundleOptions {
  readonly architecture: ArchitectureName;
  /** Whether functions that render get the HEIC decoder. */
  readonly heic: boolean;
  /** The path of the user's processors module. */
  readonly processors?: string;
}

// The decoder is LGPL, so it travels as separate, replaceable files, with its licence.
const HEIC_DECODER = "libheif-js";
const HEIC_DECODER_FILES = [
  "package.json",
  "LICENSE",
  "libheif-wasm/LICENSE",
  "libheif-wasm/libheif.js",
  "libheif-wasm/libheif.wasm",
];

// CommonJS dependencies require Node's own modules, and an ES module has no `require`.
export const PROVIDE_REQUIRE =
  'import{createRequire as createBundleRequire}from"node:module";const require=createBundleRequire(import.meta.url);';

/** Bundles an ES module's text into `index.mjs` and its chunks. Returns the paths of the files whose code it holds. */
export function bundleModule(contents: string, folder: string, alias: Record<string, string> = {}): string[] {
  const { metafile } = buildSync({
    stdin: { contents, resolveDir: SOURCE_ROOT },
    // Chunks are named by a hash of paths from here, so it must not depend on where the user stands.
    absWorkingDir: SOURCE_ROOT,
    outdir: folder,
    entryNames: "index",
    outExtension: { ".js": ".mjs" },
    bundle: true,
    splitting: true,
    minify: true,
    platform: "node",
    target: "node24",
    format: "esm",
    // The AWS SDK's default build is CommonJS, from which nothing unused can be dropped.
    mainFields: ["module", "main"],
    conditions: ["module"],
    banner: { js: PROVIDE_REQUIRE },
    external: [HEIC_DECODER],
    alias,
    metafile: true,
    logLevel: "silent",
  });
  const inputs = Object.values(metafile.outputs).flatMap((output) => Object.entries(output.inputs));
  return inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([path]) => path);
}

/** Adds the native code that a bundle's sharp loads. */
export function addSharpBinaries(folder: string, architecture: ArchitectureName): void {
  for (const [name, source] of Object.entries(sharpBinaries(architecture))) {
    cpSync(source, join(folder, "node_modules", name), { recursive: true, dereference: true });
  }
}

/** Adds the files of a package that are read at run time. */
function addFiles(folder: string, name: string, files: readonly string[]): void {
  const source = installedPackage(name);
  for (const file of files) {
    cpSync(join(source, file), join(folder, "node_modules", name, file), { dereference: true });
  }
}

/** Lambda keeps the files' modes and reads them as another user, whom a strict umask would shut out. */
export function makeReadable(folder: string): void {
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    chmodSync(join(entry.parentPath, entry.name), entry.isDirectory() ? 0o755 : 0o644);
  }
}

/** Opens the entry of whatever renders. */
export const ROOMY_HEAP = `import ${JSON.stringify(ownModule("infra/bundling/roomy-heap"))};\n`;

const BUNDLED_FONT = `import ${JSON.stringify(ownModule("infra/bundling/bundled-font"))};\n`;

/** The text of an entry that exports the `handler` made by one of our modules. */
export const entryOf = (handlerModule: string, processorsFile?: string): string =>
  [
    `import { createHandler } from ${JSON.stringify(ownModule(handlerModule))};`,
    processorsFile
      ? `import * as customProcessors from ${JSON.stringify(processorsFile)};`
      : "const customProcessors = undefined;",
    "export const handler = createHandler({ env: process.env, customProcessors });",
  ].join("\n");

/** Writes all that a function needs into `folder`. Returns the paths of the files whose code is bundled. */
export function bundleFunction(name: FunctionName, folder: string, options: BundleOptions): string[] {
  const { renders, readsSpecs }: FunctionWiring = FUNCTIONS[name];
  const processors = readsSpecs && options.processors ? findProcessorsModule(options.processors) : undefined;
  const entry = (renders ? ROOMY_HEAP + BUNDLED_FONT : "") + entryOf(`functions/handlers/${name}`, processors);
  const inputs = bundleModule(entry, folder, {
    [PROCESSORS_PACKAGE]: ownModule("functions/imaging/processors/public"),
    // A user's own sharp may be another version than the binaries.
    ...(processors && { sharp: renders ? "sharp" : ownModule("infra/bundling/no-sharp") }),
  });
  if (renders) addSharpBinaries(folder, options.architecture);
  if (renders && options.heic) addFiles(folder, HEIC_DECODER, HEIC_DECODER_FILES);
  // Any spec may come to ask for faces, with no new deployment.
  if (renders) addFiles(folder, DETECTOR_PACKAGE, ["package.json", ...Object.values(DETECTOR_FILES)]);
  if (renders) addTextFiles(folder);
  return inputs;
}
