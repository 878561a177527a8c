/** RoundCorners and Rotate. */
import sharp from "sharp";
import { expect, test } from "vitest";
import { subjectsAfter } from "../../functions/imaging/plan/subjects.ts";
import { withCustomProcessors } from "../../functions/imaging/processors/index.ts";
import { defineProcessor } from "../../functions/imaging/processors/public.ts";
import { rotatedSize } from "../../functions/imaging/processors/rotation.ts";
import { BLUE, GREEN, quadrantCard, RED, YELLOW } from "../support/pictures.ts";
import { inkOf, near, opaque, paint, paintFrames, pixelsOf, workshop } from "./harness.ts";

const { draw, look, recipeFor, renderOne, renderAll } = workshop();
const flat = (width, height, color = RED) =>
  paint(width, height, () => color)
    .png()
    .toBuffer();
const round = (radius) => ({ type: "RoundCorners", radius });
const rotate = (degrees, backgroundColor = undefined) => ({ type: "Rotate", degrees, backgroundColor });

test.each([
  [0, 100 * 60],
  [10, 100 * 60 - (4 - Math.PI) * 10 ** 2],
  ["max", 40 * 60 + Math.PI * 30 ** 2],
  [999, 40 * 60 + Math.PI * 30 ** 2],
])("a radius of %s leaves the area of its shape", async (radius, area) => {
  const { data } = await draw(await flat(100, 60), [round(radius)]);
  expect(data.reduce((sum, level, at) => sum + (at % 4 === 3 ? level / 255 : 0), 0)).toBeCloseTo(area, -1);
});

test("round corners keep translucency, and nothing of what they cut off", async () => {
  const { at } = await draw(await flat(61, 61, [...RED, 100]), [round("max")]);
  expect([at(30, 30), at(60, 60)]).toEqual([
    [...RED, 100],
    [255, 255, 255, 0],
  ]);
});

test.each([90, -270, 450, 89.9])("%d degrees turns clockwise", async (degrees) => {
  const turned = await look(await quadrantCard([RED, GREEN, BLUE, YELLOW]), [rotate(degrees)]);
  expect(turned.quadrants).toEqual(near(opaque([BLUE, RED, YELLOW, GREEN])));
});

test("a turned picture is whole, on a canvas of the background colour", async () => {
  const picture = await flat(100, 60);
  const [clear, navy] = [await draw(picture, [rotate(30)]), await draw(picture, [rotate(30, "navy")])];
  expect(clear).toMatchObject({ width: 117, height: 102 });
  expect([clear.at(0, 0)[3], navy.at(0, 0), navy.at(58, 51)]).toEqual([0, [0, 0, 128, 255], [...RED, 255]]);
});

test("the planned size is the one that libvips gives, so nothing is resampled twice", async () => {
  for (let degrees = 1; degrees < 360; degrees += 17) {
    const size = { width: 1 + degrees, height: 1 + ((degrees * 7) % 90) };
    const { info } = await sharp(await flat(size.width, size.height))
      .rotate(degrees)
      .toBuffer({ resolveWithObject: true });
    expect(info).toMatchObject(rotatedSize(size, degrees));
  }
});

test.each([20, 135, 300])("a face is followed through a turn of %d degrees", async (degrees) => {
  const from = { width: 200, height: 100 };
  const isFace = (x, y) => x >= 20 && x < 60 && y >= 10 && y < 40;
  const picture = await paint(200, 100, (x, y) => [0, 0, 0, isFace(x, y) ? 255 : 0])
    .png()
    .toBuffer();
  const to = await draw(picture, [rotate(degrees)]);
  const face = { left: 0.1, top: 0.1, width: 0.2, height: 0.3 };
  const [{ left, top, width, height }] = subjectsAfter(
    { faces: [face] },
    { step: { kind: "rotate", degrees } },
    from,
    to,
  ).faces;
  const followed = [left * to.width, top * to.height, width * to.width, height * to.height];
  expect(followed).toEqual(near(Object.values(inkOf(to)), 2));
});

test("both work on every frame, and at each of `widths`", async () => {
  const animation = await paintFrames(80, 40, 2, (_x, _y, frame) => [RED, BLUE][frame])
    .gif()
    .toBuffer();
  const spec = { processors: [round("max"), rotate(45)], format: "webp", options: { lossless: true }, widths: [40] };
  const [files] = (await renderAll(animation, [spec])).files;
  expect(files.map(({ width }) => width).sort()).toEqual([40, 85]);
  const { at } = await pixelsOf(files.find(({ width }) => width === 40).body, 1);
  expect([at(20, 20), [at(0, 39)[3]]]).toEqual(near([[...BLUE, 255], [0]]));
});

test("a turn that passes the limit of a rendition fails", async () => {
  const { renderOne } = workshop({ limits: { renditionSide: 120 } });
  await expect(renderOne(await flat(100, 100), { processors: [rotate(45)] })).rejects.toThrow(
    /141x141, over the limit/,
  );
});

test.each([
  [round(8), "png"],
  [round(0), "jpeg"],
  [round({ metadata: "r", default: 0 }), "png"],
  [rotate(10), "png"],
  [rotate(-90), "jpeg"],
  [rotate(10, "white"), "jpeg"],
  [rotate({ metadata: "d", default: 0 }), "png"],
  [{ type: "Text", text: "a", background: "#0008" }, "jpeg"],
])("format: auto falls back from %j to %s", (processor, format) => {
  const { outputs } = recipeFor({ processors: [processor], format: "auto" }, { format: "jpeg", hasAlpha: false });
  expect(outputs.map((output) => output.format)).toContain(format);
});

test("in a JPEG the corners are white", async () => {
  const { body } = await renderOne(await flat(64, 64), { processors: [round("max")], format: "jpeg" });
  expect((await pixelsOf(body)).at(0, 0)).toEqual(near([255, 255, 255, 255], 16));
});

test("a user's own Rotate keeps its name", () => {
  const Rotate = defineProcessor({ name: "Rotate", steps: () => [] });
  expect(withCustomProcessors({ Rotate }).filter(({ name }) => name === "Rotate")).toEqual([Rotate]);
});
