import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { render } from "../../client/library/index.ts";
import { behindEdits } from "../../functions/imaging/plan/edited.ts";
import { BLUE, GREEN, lookAt, quadrantCard, RED, sameColors, YELLOW } from "../support/pictures.ts";

const card = await quadrantCard(undefined, { width: 1200, height: 800 });
const drawn = async (bytes, processors, edits, more = {}) =>
  (await render(bytes, { processors, format: "png", ...more }, { edits }))[0].body;

describe("a crop and a rotation", () => {
  test.each([
    [{ rotate: 90 }, [800, 1200], [BLUE, RED, YELLOW, GREEN]],
    [{ rotate: 180 }, [1200, 800], [YELLOW, BLUE, GREEN, RED]],
    [{ rotate: 270 }, [800, 1200], [GREEN, YELLOW, RED, BLUE]],
    [{ crop: [0.5, 0, 0.5, 1] }, [600, 800], [GREEN, GREEN, YELLOW, YELLOW]],
    [{ crop: [0.5, 0, 0.5, 1], rotate: 90 }, [800, 600], [YELLOW, GREEN, YELLOW, GREEN]],
  ])("%j come before the processors", async (edits, [width, height], colors) => {
    for (const scale of [1, 0.1]) {
      const seen = await lookAt(await drawn(card, [{ type: "ResizeToFit", width: width * scale }], edits));
      expect(seen).toMatchObject({ width: width * scale, height: height * scale });
      expect(sameColors(seen.quadrants, colors)).toBe(true);
    }
  });

  test("are of the upright picture", async () => {
    const sideways = await sharp(card).rotate(270).withMetadata({ orientation: 6 }).jpeg().toBuffer();
    const seen = await lookAt(await drawn(sideways, [], { crop: [0.5, 0, 0.5, 0.5] }));
    expect(seen).toMatchObject({ width: 600, height: 400 });
    expect(sameColors(seen.quadrants[0], GREEN)).toBe(true);
  });

  test("apply to every frame", async () => {
    const frames = [await quadrantCard(), await quadrantCard([YELLOW, BLUE, GREEN, RED])];
    const gif = await sharp(frames, { join: { animated: true } })
      .gif()
      .toBuffer();
    const result = await drawn(gif, [], { crop: [0, 0, 0.5, 0.5], rotate: 90 }, { format: "gif" });
    for (const [page, color] of [RED, YELLOW].entries()) {
      const seen = await lookAt(await sharp(result, { page }).png().toBuffer());
      expect(seen).toMatchObject({ width: 40, height: 60 });
      expect(sameColors(seen.quadrants[3], color)).toBe(true);
    }
  });

  test("are ignored with `edits: false`", async () => {
    expect(await drawn(card, [], { rotate: 90 }, { edits: false })).toEqual(await drawn(card, []));
  });

  test("leave a photo to be shrunk as it is read", () => {
    const opening = { route: { moves: [], calls: [] }, wanted: { width: 300, height: 200 } };
    const { wanted } = behindEdits(opening, { width: 4000, height: 3000 }, { crop: [0, 0, 0.5, 1], rotate: 90 });
    expect(wanted).toEqual({ width: 520, height: 390 });
  });
});

describe("the focus", () => {
  /** A grey picture of 1000x500, with a red square of 50 pixels whose middle is at 0.265, 0.4. */
  const spot = sharp({ create: { width: 50, height: 50, channels: 3, background: "red" } })
    .extend({ left: 240, right: 710, top: 175, bottom: 275, background: "gray" })
    .png()
    .toBuffer();
  const POINT = { focus: [0.265, 0.4] };
  const REGION = { focus: [0.24, 0.35, 0.05, 0.1] };

  /** The square's middle and width, in fractions of the result. */
  async function squareIn(processors, edits) {
    const image = sharp(await drawn(await spot, processors, edits)).removeAlpha();
    const { data, info } = await image.raw().toBuffer({ resolveWithObject: true });
    const reds = [...Array(info.width * info.height).keys()].filter((at) => data[3 * at] - data[3 * at + 1] > 128);
    const [xs, ys] = [reds.map((at) => at % info.width), reds.map((at) => Math.floor(at / info.width))];
    const mean = (values) => values.reduce((sum, value) => sum + value + 0.5, 0) / values.length;
    return [mean(xs) / info.width, mean(ys) / info.height, new Set(xs).size / info.width];
  }
  const near = (...values) => values.map((value) => expect.closeTo(value, 1.5));
  const TALL = { width: 120, height: 300 };
  const fill = { type: "ResizeToFill", ...TALL };

  test.each([
    [[fill], POINT, [0.5, 0.4, 0.25]],
    [[{ type: "SmartResize", by: "faces", ...TALL }], POINT, [0.5, 0.4, 0.25]],
    [[{ type: "Thumbnail", ...TALL }], REGION, [0.5, 0.4, 0.25]],
    [[{ type: "Crop", width: 100, height: 100 }], POINT, [0.5, 0.5, 0.5]],
    [[{ type: "SmartCrop", width: 100, height: 100 }], POINT, [0.5, 0.5, 0.5]],
    [[{ type: "Crop", width: 800, height: 100 }], POINT, [265 / 800, 0.5, 50 / 800]],
    [
      [{ type: "Transpose", methods: ["flipHorizontal"] }, { type: "AddBorder", thickness: [0, 0, 0, 300] }, fill],
      POINT,
      [0.5, 0.4, 0.25],
    ],
    [
      [{ type: "Crop", width: 100, height: 100 }],
      { ...POINT, crop: [0.1, 0.1, 0.6, 0.8], rotate: 90 },
      [0.5, 0.5, 0.5],
    ],
    [
      [
        { type: "Rotate", degrees: 30, backgroundColor: "gray" },
        { type: "Crop", width: 100, height: 100 },
      ],
      POINT,
      [0.5, 0.5, 0.67],
    ],
    [[{ type: "SmartResize", width: 100, height: 100, zoom: 1 }], REGION, [0.5, 0.5, 1]],
    [[{ type: "SmartResize", width: 100, height: 100, zoom: 1 }], POINT, [0.5, 0.4, 0.1]],
    [[{ ...fill, anchor: { metadata: "anchor" }, type: "Thumbnail", by: "faces" }], POINT, [0.5, 0.4, 0.25]],
  ])("places %j with %j", async (processors, edits, expected) => {
    expect(await squareIn(processors, edits)).toEqual(near(...expected));
  });

  test.each([
    { ...fill, anchor: "center" },
    { ...fill, anchor: { metadata: "anchor", default: "center" } },
    { type: "Thumbnail", ...TALL, anchor: "right" },
    { type: "Crop", width: 100, height: 100, left: 0 },
  ])("doesn't move %j", async (processor) => {
    expect(await drawn(await spot, [processor], POINT)).toEqual(await drawn(await spot, [processor]));
  });

  test("that was cropped away pulls the crop to the nearest edge", async () => {
    const seen = await lookAt(await drawn(card, [fill], { crop: [0.3, 0, 0.7, 1], focus: [0, 0.5] }));
    expect(sameColors([seen.quadrants[0], seen.quadrants[2]], [RED, BLUE])).toBe(true);
  });
});

test("an anchor from metadata wins over `by`, with no warning", async () => {
  const box = { type: "Thumbnail", width: 100, height: 400 };
  const spec = { processors: [{ ...box, by: "faces", anchor: { metadata: "at" } }], format: "png" };
  const [{ body }] = await render(card, spec, { metadata: { at: "right" } });
  expect(body).toEqual(await drawn(card, [{ ...box, anchor: "right" }]));
});
