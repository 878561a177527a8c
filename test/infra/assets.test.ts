/** The synthesized assets, away from the checkout and its node_modules, with the template's own environment. */
import { cpSync, existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { bundleFunction } from "../../infra/bundling/bundle.ts";
import { HEAD } from "../../infra/local/lambda.ts";
import { svg } from "../imaging/builders.ts";
import { difference, pixelsOf, workshop } from "../imaging/harness.ts";
import { BLUE, flatCard, GREEN, lookAt, RED, sameColors } from "../support/pictures.ts";
import { startPipeline } from "../support/pipeline.ts";
import { describeWithCorpus, readShared, sharedPath } from "../support/shared.ts";
import { bind } from "./lambda/binding.ts";
import { startInstance } from "./lambda/instance.ts";
import { scratchFile, scratchFolder } from "./scratch.ts";
import { ourApp } from "./synthesis.ts";

const processors = scratchFile(
  "processors.ts",
  `import sharp from "sharp";
   import { defineProcessor, z } from "renditor/processors";
   const loaded: boolean = typeof sharp === "function";
   export const invert = defineProcessor({
     name: "Invert",
     parameters: z.object({ alpha: z.boolean().default(!loaded) }),
     steps: ({ alpha }) => [{ kind: "sharp", edit: (image) => image.negate({ alpha }) }],
   });`,
);
const fill = (width, height) => ({ type: "ResizeToFill", width, height });

// Lambda's binaries run only on its own kind of machine.
const architecture = { x64: "x86_64", arm64: "arm64" }[process.arch];
const likeLambda = architecture && process.report.getReport().header.glibcVersionRuntime;

describe.skipIf(!likeLambda)("the synthesized functions", () => {
  const instances = new Map();
  let template;
  let p;

  async function start(name) {
    const lambda = bind(template, p.deployment).functionNamed(name);
    const folder = scratchFolder();
    cpSync(join(template.directory, lambda.asset), folder, { recursive: true });
    const instance = await startInstance(folder, { ...lambda, aws: p.aws });
    instances.set(name, instance);
    return instance;
  }

  async function createHandler(name) {
    const { invoke } = await start(name);
    return async (event, stream) => {
      const { result } = await invoke(event);
      if (name !== "on-demand") return result;
      stream.emit(HEAD, result.head);
      stream.end(result.body);
    };
  }

  beforeAll(async () => {
    const context = { architecture, processors, cdn: true, specs: [{ id: "managed", source: [] }] };
    template = ourApp(context, { bundle: true });
    p = await startPipeline({ createHandler });
    await p.putSpec({ id: "thumb", processors: [fill(100, 50)], format: "webp" });
    await p.putSpec({ id: "rules", kind: "rule", dimensions: { w: { gte: 100, err: "Too narrow" } } });
    await p.settle();
  });
  afterAll(async () => {
    await p?.close();
    await Promise.all([...instances.values()].map(({ stop }) => stop()));
  });

  async function upload(key, body) {
    await p.upload(key, body);
    await p.settle();
    expect(p.errors).toEqual([]);
    return p.record(key);
  }
  const colorOf = async (key) => (await lookAt((await p.rendition(key)).body)).quadrants[0];

  test("render an upload, follow its replacement, and erase all with it", async () => {
    const key = "my photos/a+b 100% é.png";
    expect(await upload(key, await flatCard(RED))).toMatchObject({ status: "ready" });
    expect(await lookAt((await p.rendition(`thumb/${key}.webp`)).body)).toMatchObject({ width: 100, height: 50 });
    await upload(key, await flatCard(BLUE));
    expect(sameColors(await colorOf(`thumb/${key}.webp`), BLUE)).toBe(true);

    await p.remove(key);
    await p.settle();
    expect([await p.record(key), await p.renditionKeys("thumb/my")]).toEqual([undefined, []]);
  });

  test("reject what a rule forbids", async () => {
    const record = await upload("small.png", await flatCard(RED, { width: 20 }));
    expect(record).toMatchObject({ status: "rejected", errors: [{ rule: "dimensions", message: "Too narrow" }] });
  });

  test("backfill a new spec that uses a custom processor", async () => {
    await upload("custom/a.png", await flatCard(GREEN));
    await p.putSpec({ id: "negative", source: "custom/", processors: [{ type: "Invert" }] });
    await p.settle();
    const opposite = GREEN.map((value) => 255 - value);
    expect(await colorOf("negative/custom/a.png.png")).toEqual(opposite);
  });

  test("draw text, and an SVG's text, with the pixels that this machine gives", async () => {
    const processors = [{ type: "Text", text: "Grüße", color: "red" }];
    const drawing = svg('<text y="30" font-family="serif" font-size="30">Harbour</text>');
    await p.putSpec({ id: "svg", kind: "rule", source: "drawn/", format: ["svg"] });
    await p.putSpec({ id: "titled", source: "drawn/", processors, format: "png" });
    expect(await upload("drawn/a.svg", drawing)).toMatchObject({ status: "ready", errors: [], warnings: [] });
    const there = await pixelsOf((await p.rendition("titled/drawn/a.svg.png")).body);
    // The thumbnail shares the decode, and so has a say in the size that the SVG is drawn at.
    const specs = [{ processors, format: "png" }, { processors: [fill(100, 50)] }];
    const [[here]] = (await workshop().renderAll(drawing, specs)).files;
    expect(difference(there, await pixelsOf(here.body))).toBe(0);
  });

  test("render on demand, and refuse what no spec defines", async () => {
    await p.putSpec({ id: "lazy", source: "lazy/", strategy: "onDemand", processors: [fill(30, 20)] });
    await upload("lazy/a.png", await flatCard(RED));
    const response = await p.cdn("lazy/lazy/a.png.png");
    expect(await lookAt(Buffer.from(await response.arrayBuffer()))).toMatchObject({ width: 30, height: 20 });
    expect((await p.cdn("nothing/lazy/a.png.png")).status).toBe(404);
    expect((await p.cdn("nothing/lazy/a.png.png", { method: "HEAD" })).status).toBe(404);
  });

  test("write the metric that the alarm on invalid records reads, and clear it", async () => {
    const { Namespace, MetricName, Dimensions } = template.one("Alarm", "InvalidRecords").Properties;
    const latest = () => {
      const lines = instances.get("specs-changed").output().split("\n");
      return JSON.parse(lines.findLast((line) => line.includes('"_aws"') && line.includes(MetricName)));
    };
    await p.putSpec({ id: "typo", formt: "png" });
    await p.settle();
    await expect.poll(latest).toMatchObject({
      _aws: { CloudWatchMetrics: [{ Namespace, Dimensions: [Dimensions.map(({ Name }) => Name)] }] },
      ...Object.fromEntries(Dimensions.map(({ Name, Value }) => [Name, Value])),
      [MetricName]: 1,
    });
    await p.deleteSpec("typo");
    await p.settle();
    await expect.poll(latest).toMatchObject({ [MetricName]: 0 });
  });

  test.each(["fetch-url", "specs-writer", "signing-key-maker"])("load %s", async (name) => {
    await expect(start(name)).resolves.toHaveProperty("init");
  });

  test("are readable by Lambda's user, and far below its size limit", () => {
    for (const asset of readdirSync(template.directory).filter((name) => name.startsWith("asset."))) {
      const folder = join(template.directory, asset);
      const files = readdirSync(folder, { recursive: true }).map((file) => statSync(join(folder, file)));
      expect(files.every(({ mode }) => mode & 0o004)).toBe(true);
      expect(files.reduce((sum, { size }) => sum + size, 0)).toBeLessThan(50e6);
    }
  });

  describeWithCorpus("on real files", () => {
    const photos = () => readdirSync(sharedPath("corpus/photos")).map((name) => `photos/${name}`);

    test("crop to a face", async () => {
      const processors = [{ type: "SmartResize", width: 64, height: 64, by: "faces", zoom: 1 }];
      await p.putSpec({ id: "avatar", source: "people/", processors, format: "png" });
      const photo = readShared("corpus/faces/000000574769.jpg");
      expect(await upload("people/a.jpg", photo)).toMatchObject({ status: "ready", errors: [] });
      const here = await workshop().draw(photo, processors);
      expect(difference(await pixelsOf((await p.rendition("avatar/people/a.jpg.png")).body), here)).toBeLessThan(1);
    });

    test("render phones' JPEGs, a HEIC and a BMP", async () => {
      for (const path of [...photos(), "awkward/paint.bmp"]) {
        const { status, errors, renditions } = await upload(path, readShared(`corpus/${path}`));
        expect({ path, status, errors }).toEqual({ path, status: "ready", errors: [] });
        expect(await lookAt((await p.rendition(renditions[0].key)).body)).toMatchObject({ width: 100, height: 50 });
      }
    });
  });
});

describe("bundles", () => {
  function bundle(name, options = {}) {
    const folder = scratchFolder();
    const inputs = bundleFunction(name, folder, { architecture: "arm64", heic: true, ...options });
    return { folder, inputs };
  }
  const IMAGE_CODE = /node_modules\/(sharp|libheif-js|bmp-ts|thumbhash)\/|functions\/imaging\//;

  test("the remover's holds no image code, as the renderer's does", () => {
    const { folder, inputs } = bundle("source-removed", { processors });
    expect(inputs.filter((path) => IMAGE_CODE.test(path))).toEqual([]);
    expect(existsSync(join(folder, "node_modules"))).toBe(false);
    expect(bundle("source-created").inputs.some((path) => IMAGE_CODE.test(path))).toBe(true);
  });

  test.each([
    ["arm64", 183],
    ["x86_64", 62],
  ])("the native code for %s is Linux's, whatever this machine is", (architecture, elfMachine) => {
    const { folder } = bundle("source-created", { architecture });
    const binaries = readdirSync(folder, { recursive: true }).filter((file) => /\.node$|\.so(\.\d+)*$/.test(file));
    const machines = binaries.map((file) => readFileSync(join(folder, file)).readUInt16LE(18));
    expect(machines).toEqual([elfMachine, elfMachine]);
  });

  test("the face detector's code is in a chunk that is loaded on demand, and its files only where images are drawn", () => {
    const { folder } = bundle("source-created");
    const code = (name) => readFileSync(join(folder, name), "utf8");
    const chunks = readdirSync(folder).filter((name) => name.endsWith(".mjs"));
    const [detector, ...others] = chunks.filter((name) => code(name).includes("SolutionWasm"));
    expect(others).toEqual([]);
    const uses = chunks.flatMap((name) => code(name).match(new RegExp(`.{7}"\\./${detector}"`, "g")) ?? []);
    expect(uses).toEqual([`import("./${detector}"`]);
    expect(existsSync(join(bundle("specs-changed").folder, "node_modules/@mediapipe"))).toBe(false);
  });

  test("the HEIC decoder travels with its licence, or not at all", () => {
    const decoder = ({ folder }) => join(folder, "node_modules/libheif-js");
    expect(existsSync(join(decoder(bundle("backfill")), "LICENSE"))).toBe(true);
    const without = bundle("backfill", { heic: false });
    expect(existsSync(decoder(without))).toBe(false);
    expect(without.inputs.filter((path) => path.includes("libheif-js"))).toEqual([]);
  });
});
