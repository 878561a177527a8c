import sharp from "sharp";
import { expect, test } from "vitest";
import { BLUE, RED } from "../support/pictures.ts";
import { describeWithCorpus, readShared } from "../support/shared.ts";
import { paintFrames, workshop } from "./harness.ts";

const { renderOne } = workshop();
const asWebp = async (file, spec = {}) => (await renderOne(file, { format: "webp", ...spec })).body;
const save = (image) => image.webp({ lossless: true, effort: 0 }).toBuffer();
const texture = (x, y) => [128 + 90 * Math.sin(x / 5), 128 + 90 * Math.sin((x * y) / 300), 128 + 90 * Math.cos(y / 7)];

/** The frame that shows every 20 ms, laid on grey, as the means of its 8 x 8 blocks. */
async function blockMeans(file) {
  const { width, height, delay } = await sharp(file).metadata();
  const pixels = await sharp(file, { pages: -1 }).flatten({ background: "grey" }).raw().toBuffer();
  return delay.flatMap((milliseconds, frame) => {
    const means = new Float32Array(3 * Math.ceil(width / 8) * Math.ceil(height / 8));
    for (let at = 0; at < 3 * width * height; at++) {
      const [x, y] = [Math.floor(at / 3) % width, Math.floor(at / 3 / width)];
      means[3 * ((y >> 3) * Math.ceil(width / 8) + (x >> 3)) + (at % 3)] +=
        pixels[3 * frame * width * height + at] / 64;
    }
    return Array(milliseconds / 20).fill(means);
  });
}

async function worstBlock(source, rendition) {
  const [wanted, got] = [await blockMeans(source), await blockMeans(rendition)];
  const worstIn = (means, time) => Math.max(...means.map((mean, at) => Math.abs(mean - got[time][at])));
  return Math.max(...wanted.map(worstIn));
}

describeWithCorpus("a slow fade", () => {
  test.each([
    ["slow-fade.webp", {}],
    ["slow-fade.gif", {}],
    ["slow-fade.gif", { options: { quality: "auto", effort: 0 } }],
  ])("in %s leaves no stale blocks, with %j", async (name, spec) => {
    const source = readShared(`corpus/outputs/${name}`);
    expect(await worstBlock(source, await asWebp(source, spec))).toBeLessThan(20);
  });
});

test.each([
  [
    "colours fade beside a clear area",
    (x, y, frame) => [...texture(x, y).map((level) => (level * frame) / 90), x < 24 ? 0 : 255],
  ],
  ["alpha fades in two corners", (x, y, frame) => [...texture(x, y), x < 32 === y < 32 ? 255 - 6 * frame : 255]],
  [
    "two corners fade",
    (x, y, frame) => texture(x, y).map((level) => (x < 32 === y < 32 ? (level * frame) / 90 : level)),
  ],
  ["the far corner fades", (x, y, frame) => (x > 50 && y > 40 ? [2 * frame, 40, 40] : texture(x, y))],
])("every frame is right where %s", async (_, colorAt) => {
  const source = await save(paintFrames(75, 61, 40, colorAt));
  expect(await worstBlock(source, await asWebp(source))).toBeLessThan(20);
});

test("a still background is stored once", async () => {
  const blinking = (x, y, frame) => (Math.abs(x + y - 254) > 240 ? [RED, BLUE][frame % 2] : texture(x, y));
  const source = await save(paintFrames(256, 256, 10, blinking));
  expect((await asWebp(source)).length).toBeLessThan(2 * (await asWebp(source, { animated: false })).length);
});

test("identical frames are merged, and their delays added", async () => {
  const gif = await paintFrames(8, 8, 3, (_x, _y, frame) => [RED, RED, BLUE][frame])
    .gif({ delay: [30, 0, 50], keepDuplicateFrames: true })
    .toBuffer();
  expect((await sharp(await asWebp(gif)).metadata()).delay).toEqual([130, 50]);
});
