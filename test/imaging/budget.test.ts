/** A source with a palette doesn't grow when it is shrunk. */
import sharp from "sharp";
import { expect, test } from "vitest";
import { fingerprint } from "../../functions/specs/fingerprints.ts";
import { BLUE, flatCard, GREEN, RED } from "../support/pictures.ts";
import { describeWithCorpus, readShared } from "../support/shared.ts";
import { difference, near, paint, paintFrames, pixelsOf, workshop } from "./harness.ts";

const { recipeFor, renderAll, renderOne } = workshop();
const fit = (width) => ({ type: "ResizeToFit", width, upscale: false });
const errorOf = async (source, { body, width, height }) =>
  difference(await pixelsOf(body), await pixelsOf(await sharp(source).resize(width, height).png().toBuffer()));

describeWithCorpus("a shrunk", () => {
  test.each([
    ["flat.gif", { processors: [fit(300)], format: "auto" }, 2],
    ["indexed.png", { processors: [fit(800)] }, 1],
  ])("%s is no larger, and looks the same", { timeout: 60_000 }, async (name, spec, count) => {
    const source = readShared(`corpus/outputs/${name}`);
    const [files] = (await renderAll(source, [spec])).files;
    expect(files).toHaveLength(count);
    for (const file of files) {
      expect(file.body.length).toBeLessThanOrEqual(source.length);
      expect(await errorOf(source, file)).toBeLessThan(2);
    }
  });
});

const wheel =
  (colors, outside) =>
  (x, y, frame = 0) =>
    Math.hypot(x - 80, y - 80) > 70
      ? outside
      : colors[Math.floor(3 * Math.atan2(y - 80, x - 80) + frame / 3 + 30) % colors.length];
const [WHITE, BLACK] = [
  [255, 255, 255],
  [0, 0, 0],
];
const clear = wheel(
  [RED, BLUE, WHITE].map((color) => [...color, 255]),
  [0, 0, 0, 0],
);
const indexed = (image, colors) => image.png({ colors, compressionLevel: 9 }).toBuffer();
const logo = await indexed(paint(160, 160, wheel([RED, BLUE], WHITE)), 4);

test.each([
  ["a PNG of two colours", await indexed(paint(160, 160, wheel([BLACK, WHITE], WHITE)), 2), "png"],
  ["a transparent PNG", await indexed(paint(160, 160, clear), 4), "png"],
  ["a PNG as WebP", logo, "webp"],
  ["a still GIF", await paint(160, 160, clear).gif().toBuffer(), "gif"],
  ["a transparent animation", await paintFrames(160, 160, 3, clear).gif().toBuffer(), ["gif", "webp"]],
])("%s doesn't grow at any width", async (_, source, format) => {
  const [files] = (await renderAll(source, [{ processors: [fit(140)], format, widths: [80] }])).files;
  expect(files).toHaveLength(2 * [format].flat().length);
  for (const file of files) {
    expect(file.body.length).toBeLessThanOrEqual(source.length);
    expect(await errorOf(source, file)).toBeLessThan(8);
  }
});

test("flat colours stay exact", async () => {
  const { at } = await pixelsOf((await renderOne(logo, { processors: [fit(140)] })).body);
  expect([at(1, 1), at(120, 78)].map((pixel) => pixel.slice(0, 3))).toEqual([WHITE, RED]);
});

test.each([
  ["palette: false", { processors: [fit(140)], options: { palette: false } }],
  ["palette: false and a level", { processors: [fit(140)], options: { palette: false, quality: "auto" } }],
  ["lossless WebP", { processors: [fit(140)], format: "webp", options: { lossless: true } }],
])("%s keeps every colour", async (_, spec) => {
  expect(await errorOf(logo, await renderOne(logo, spec))).toBeLessThan(0.1);
});

test("a watermark keeps its colour", async () => {
  const processors = [fit(140), { type: "Watermark", image: "mark", scale: 0.04 }];
  const { body } = await renderOne(logo, { processors }, { assets: { mark: await flatCard(GREEN) } });
  expect((await pixelsOf(body)).at(138, 138)).toEqual(near([...GREEN, 255]));
});

test("palette: false has the fingerprint that it was stored with, that of no palette", () => {
  const [plain, explicit] = [{}, { palette: false }].map((options) =>
    fingerprint({}, recipeFor({ format: "png", options }, {}), { key: "a", etag: "b" }, []),
  );
  expect(explicit).toBe(plain);
});
