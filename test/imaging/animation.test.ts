import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { BUILT_IN_PROCESSORS } from "../../functions/imaging/processors/index.ts";
import { BLUE, flatCard, GREEN, RED } from "../support/pictures.ts";
import { near, paintFrames, pixelsOf, workshop } from "./harness.ts";

const { renderAll, renderOne } = workshop();
const COLORS = [RED, GREEN, BLUE];
const TIMING = { delay: [100, 200, 300], loop: 2 };
const save = (image, format) => image.toFormat(format, { ...TIMING, lossless: true, effort: 1 }).toBuffer();
const flashing = (format) =>
  save(
    paintFrames(60, 40, 3, (_x, _y, frame) => COLORS[frame]),
    format,
  );
const timingOf = async (body) =>
  sharp(body)
    .metadata()
    .then(({ pages = 1, delay, loop }) => ({ pages, delay, loop }));

const box = { width: 30, height: 30 };
const EXAMPLES = {
  AddBorder: { thickness: 3 },
  TrimBorderColor: {},
  Adjust: { color: 0.9, contrast: 1.1, sharpness: 2 },
  Transpose: { methods: ["rotate90", "flipVertical"] },
  Reflection: {},
  MakeOpaque: {},
  SetOpacity: { opacity: 0.9 },
  ColorOverlay: { color: "white", overlayOpacity: 0.05 },
  GaussianBlur: {},
  Text: { text: "a", size: 8, anchor: "bottom-right" },
  RoundCorners: { radius: 3 },
  Rotate: { degrees: 5 },
  Watermark: { image: "mark.png", scale: 0.1 },
};

describe.each(["gif", "webp"])("an animated %s", (format) => {
  test.each(BUILT_IN_PROCESSORS.map(({ name }) => name))(
    "keeps its frames, delays and loop through %s",
    async (type) => {
      const spec = {
        processors: [{ type, ...(EXAMPLES[type] ?? box) }],
        format: ["gif", "webp"],
        options: { effort: 1 },
      };
      const { files, failures } = await renderAll(await flashing(format), [spec], {
        assets: { "mark.png": await flatCard() },
      });
      expect([failures, files[0].length]).toEqual([[undefined], 2]);
      for (const { body, width, height } of files[0]) {
        expect(await timingOf(body)).toEqual({ pages: 3, ...TIMING });
        const frames = await Promise.all([0, 1, 2].map((page) => pixelsOf(body, page)));
        expect(frames[2]).toMatchObject({ width, height });
        expect(frames.map(({ at }) => at(12, 12).slice(0, 3))).toEqual(near(COLORS, 25));
      }
    },
  );

  test("gives its first frame to a still format, and to animated: false", async () => {
    const { files } = await renderAll(await flashing(format), [{ format: ["png", format] }, { animated: false }]);
    for (const { body } of [files[0].find((file) => file.format === "png"), files[1][0]]) {
      expect((await timingOf(body)).pages).toBe(1);
      expect((await pixelsOf(body)).at(5, 5)).toEqual(near([...RED, 255]));
    }
  });
});

test("no frame bleeds into the edge of the next", async () => {
  const { body } = await renderOne(await flashing("gif"), { processors: [{ type: "ResizeToFit", width: 15 }] });
  const { at } = await pixelsOf(body, 1);
  expect([at(5, 0), at(5, 9)]).toEqual(
    near(
      [
        [...GREEN, 255],
        [...GREEN, 255],
      ],
      1,
    ),
  );
});

const movingSquare = () =>
  save(
    paintFrames(90, 30, 3, (x, y, frame) =>
      Math.floor((x - 10) / 20) === frame && y >= 10 && y < 20 ? [x * 3, y * 9, 0] : [255, 255, 255],
    ),
    "gif",
  );

test("a trim keeps all that any frame shows", async () => {
  expect(await renderOne(await movingSquare(), { processors: [{ type: "TrimBorderColor" }] })).toMatchObject({
    width: 60,
    height: 10,
  });
});

test("a smart crop is the same on every frame, and doesn't follow the subject", async () => {
  const { body } = await renderOne(await movingSquare(), { processors: [{ type: "SmartCrop", ...box }] });
  const showsSubject = async (page) => (await pixelsOf(body, page)).data.some((level) => level < 200);
  expect([await showsSubject(0), await showsSubject(2)]).toEqual([true, false]);
});

test("a GIF keeps frames that a crop has made alike", async () => {
  const { body } = await renderOne(await movingSquare(), {
    processors: [{ type: "Crop", width: 5, height: 5, anchor: "tl" }],
  });
  expect(await timingOf(body)).toEqual({ pages: 3, ...TIMING });
});

test.each([0, 1, 5])("a loop count of %i is kept", async (loop) => {
  const gif = await paintFrames(8, 8, 2, (_x, _y, frame) => COLORS[frame])
    .gif({ loop, delay: [50, 50] })
    .toBuffer();
  const { files } = await renderAll(gif, [{ format: ["gif", "webp"] }]);
  for (const { body } of files[0]) expect((await timingOf(body)).loop).toBe(loop);
});

test("a transparent frame doesn't show the one before it", async () => {
  const blinking = await save(
    paintFrames(20, 20, 3, (x, _y, frame) => [...RED, x < 10 === (frame === 1) ? 255 : 0]),
    "webp",
  );
  const { files } = await renderAll(blinking, [{ format: ["gif", "webp"] }]);
  for (const { body } of files[0]) expect((await pixelsOf(body, 1)).at(15, 5)[3]).toBe(0);
});

test("a WebP's short delays don't become ones that browsers slow down in a GIF", async () => {
  const webp = await paintFrames(8, 8, 3, (_x, _y, frame) => COLORS[frame])
    .webp({ delay: [12, 17, 40], lossless: true })
    .toBuffer();
  expect((await timingOf((await renderOne(webp, { format: "gif" })).body)).delay).toEqual([20, 20, 30]);
});
