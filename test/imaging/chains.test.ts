import * as fc from "fast-check";
import { expect, test } from "vitest";
import { unfold } from "../../functions/imaging/plan/route.ts";
import { BUILT_IN_PROCESSORS } from "../../functions/imaging/processors/index.ts";
import { TRANSPOSITIONS } from "../../functions/imaging/processors/steps.ts";
import { difference, paint, pixelsOf, workshop } from "./harness.ts";

const RUNS = Number(process.env.CHAINS ?? 60);
const { renderAll, renderOne, recipeFor } = workshop();

// Only the larger pictures are derived from one another, and freed before the garbage collector comes.
const smallOrLarge = (min, max) => fc.oneof(fc.integer({ min, max }), fc.integer({ min: 300, max: 600 }));
const side = smallOrLarge(1, 120);
const share = fc.integer({ min: 0, max: 20 }).map((step) => step / 20);
const factor = share.map((value) => 2 * value);
const anchor = fc.tuple(share, share);
const color = fc.constantFrom("red", "#0080ff", "#00ff0080", "transparent");
const box = { width: side, height: side };
const scaling = { ...box, upscale: fc.boolean() };
const by = fc.constantFrom("attention", "entropy");

const PARAMETERS = {
  Resize: [scaling],
  ResizeToCover: [scaling],
  ResizeToFill: [{ ...scaling, anchor }],
  ResizeToFit: [scaling, { width: side }, { ...scaling, matColor: color, anchor }],
  SmartResize: [{ ...scaling, by }],
  SmartCrop: [{ ...box, by }],
  Thumbnail: [scaling, { height: side }, { ...box, anchor }],
  Crop: [
    { ...box, anchor },
    { ...box, left: side, top: side },
  ],
  ResizeCanvas: [
    { ...box, color, anchor },
    { ...box, x: fc.integer({ min: -90, max: 90 }) },
  ],
  AddBorder: [{ thickness: fc.nat(9), color }],
  TrimBorderColor: [{ tolerance: share }],
  Adjust: [{ color: factor, brightness: factor, contrast: factor, sharpness: factor }],
  Transpose: [{ methods: fc.array(fc.constantFrom(...TRANSPOSITIONS), { maxLength: 3 }) }],
  Reflection: [{ backgroundColor: color, size: share, opacity: share }],
  MakeOpaque: [{ backgroundColor: color }],
  SetOpacity: [{ opacity: share }],
  ColorOverlay: [{ color, overlayOpacity: share }],
  GaussianBlur: [{ radius: fc.nat(20) }],
  Watermark: [{ image: fc.constant("mark.png"), anchor, margin: fc.nat(30), opacity: share }],
  Text: [{ text: fc.constantFrom("", "Hi", "Two words"), anchor, margin: fc.nat(30), background: color }],
  RoundCorners: [{ radius: fc.oneof(fc.nat(90), fc.constant("max")) }],
  Rotate: [{ degrees: fc.integer({ min: -24, max: 24 }).map((step) => 15 * step), backgroundColor: color }],
};

const processorOf = (types) =>
  fc.oneof(
    ...types.flatMap((type) => PARAMETERS[type].map((fields) => fc.record({ type: fc.constant(type), ...fields }))),
  );
const chainOf = (types) => fc.array(processorOf(types), { minLength: 1, maxLength: 5 });
const source = fc.record({
  width: smallOrLarge(30, 200),
  height: smallOrLarge(30, 200),
  alpha: fc.boolean(),
});

const wave = (x, period) => Math.round(128 + 100 * Math.sin(x / period));
const scene = ({ width, height, alpha }) =>
  paint(width, height, (x, y) => [wave(x, 9), wave(y, 13), wave(x + y, 21), ...(alpha ? [wave(x - y, 30)] : [])])
    .png()
    .toBuffer();

const extras = { assets: { "mark.png": await scene({ width: 30, height: 20, alpha: true }) } };
const asSpec = (processors) => ({ processors, format: "png", options: { effort: 1 } });

const BOX_SIZED = ["SmartResize", "SmartCrop", "Thumbnail"];

/** The size by a processor's own arithmetic. One that looks at the picture is held to what its description promises. */
function predictedSize(entry, size) {
  const [{ type, parameters }] = recipeFor(asSpec([entry]), {}).processors;
  const processor = BUILT_IN_PROCESSORS.find(({ name }) => name === type);
  const { end } = unfold(
    { moves: [], calls: [{ name: type, key: "", steps: (at) => processor.steps(parameters, at) }] },
    size,
  );
  if (end || type === "TrimBorderColor") return end;
  if (!BOX_SIZED.includes(type)) return size;
  const { width, height, upscale } = parameters;
  return upscale ? { width, height } : { width: Math.min(width, size.width), height: Math.min(height, size.height) };
}

async function oneAtATime(bytes, chain) {
  let now = { body: bytes };
  for (const entry of chain) {
    const before = now;
    now = await renderOne(before.body, asSpec([entry]), extras);
    const { width, height } = now.facts;
    expect(now, JSON.stringify(entry)).toMatchObject(predictedSize(entry, { width, height }) ?? {});
  }
  return pixelsOf(now.body);
}

async function expectSamePicture(file, expected, tolerance) {
  const actual = await pixelsOf(file.body);
  expect([file.width, file.height, actual.width, actual.height]).toEqual([
    expected.width,
    expected.height,
    expected.width,
    expected.height,
  ]);
  expect(difference(actual, expected)).toBeLessThanOrEqual(tolerance);
}

test("the chains below draw on every built-in processor", () => {
  expect(Object.keys(PARAMETERS)).toEqual(BUILT_IN_PROCESSORS.map(({ name }) => name));
});

test("any chain gives the size that its arithmetic predicts, and the picture that its steps give one at a time", async () => {
  const property = fc.asyncProperty(source, chainOf(Object.keys(PARAMETERS)), async (shape, chain) => {
    const bytes = await scene(shape);
    await expectSamePicture(await renderOne(bytes, asSpec(chain), extras), await oneAtATime(bytes, chain), 2);
  });
  await fc.assert(property, { seed: 3, endOnFailure: true, numRuns: RUNS });
});

test("specs that are rendered together give what each gives alone", async () => {
  // A crop that is chosen by content may tip either way on pixels that differ by a rounding.
  const steady = Object.keys(PARAMETERS).filter((type) => ![...BOX_SIZED, "TrimBorderColor"].includes(type));
  const endings = fc.array(chainOf(steady), { minLength: 2, maxLength: 4 });
  const opening = fc.array(processorOf(steady), { maxLength: 2 });
  const property = fc.asyncProperty(source, opening, endings, async (shape, shared, chains) => {
    const bytes = await scene(shape);
    const specs = chains.map((chain) => asSpec([...shared, ...chain.slice(0, 3)]));
    const { files } = await renderAll(bytes, specs, extras);
    for (const [index, spec] of specs.entries()) {
      await expectSamePicture(files[index][0], await pixelsOf((await renderOne(bytes, spec, extras)).body), 4);
    }
  });
  await fc.assert(property, { seed: 4, endOnFailure: true, numRuns: Math.ceil(RUNS / 3) });
});
