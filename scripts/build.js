// Builds the package into dist/. It runs when npm installs a git URL, so it is JavaScript that Node 20 runs.
import { rmSync } from "node:fs";
import { bundleConsolePage, bundleEmulators, bundlePackages } from "./build/bundles.js";
import { writeDeclarations } from "./build/declarations.js";
import { compileModules, copyAssets } from "./build/modules.js";
import { writeNotices } from "./build/notices.js";
import { DIST } from "./build/project.js";
import { copyTextFiles } from "./build/text-files.js";

// `npx renditor` has npm prepare the checkout, whose command runs the source and needs no build.
if (process.env.npm_command === "exec" && process.env.npm_lifecycle_event === "prepare") process.exit();

rmSync(DIST, { recursive: true, force: true });
writeDeclarations();
copyAssets();
const [esm, cjs] = [await compileModules("esm"), await compileModules("cjs")];
await copyTextFiles();
writeNotices([
  ...(await bundlePackages(esm, "esm")),
  ...(await bundlePackages(cjs, "cjs")),
  ...(await bundleEmulators()),
  ...(await bundleConsolePage()),
]);
