import { execFileSync } from "node:child_process";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { closestZoom, facesThatFit, framing } from "../../functions/imaging/faces/frame.ts";
import { defineProcessor } from "../../functions/imaging/processors/define.ts";
import { BUILT_IN_PROCESSORS } from "../../functions/imaging/processors/index.ts";
import { quadrantCard } from "../support/pictures.ts";
import { describeWithCorpus, readShared, sharedPath } from "../support/shared.ts";
import { facesKept, keeps, labelledPhotos, regionsKept } from "./faces.ts";
import { difference, paint, pixelsOf, workshop } from "./harness.ts";

let seen;
const Spy = defineProcessor({
  name: "Spy",
  needsFaces: () => true,
  steps: () => [
    {
      kind: "inspect",
      decide({ faces }) {
        seen = faces;
        return [];
      },
    },
  ],
});
const { draw, problemOf, recipeFor, renderOne } = workshop({ processors: [...BUILT_IN_PROCESSORS, Spy] });

async function facesIn(bytes, processors = []) {
  await draw(bytes, [...processors, { type: "Spy" }]);
  return seen;
}

const byFaces = (type, width, height, more = {}) => ({ type, width, height, by: "faces", ...more });
const square = (left, top, side) => ({ left, top, width: side, height: side });

describe("framing", () => {
  const picture = { width: 1000, height: 1000 };
  const box = { width: 300, height: 300 };

  test("keeps the largest face, and each other that fits beside it", () => {
    const [large, far, near] = [square(100, 400, 80), square(800, 400, 70), square(280, 420, 40)];
    expect(facesThatFit([near, far, large], box, picture)).toEqual([large, near]);
    const region = framing([large, near], box, picture);
    expect([keeps(region, large), keeps(region, near)]).toEqual([true, true]);
  });

  test("gives spare room to the top of the head", () => {
    expect(framing([square(400, 400, 260)], box, picture).top).toBe(360);
  });

  test("keeps the eyes of a face that is larger than the box", () => {
    expect(framing([square(300, 300, 400)], box, picture)).toEqual(square(350, 325, 300));
  });

  test("stays inside the picture", () => {
    expect(framing([square(-10, 960, 50)], box, picture)).toEqual(square(0, 700, 300));
  });

  test("never zooms out", () => {
    expect(closestZoom([square(300, 300, 400)], box, picture)).toBe(1);
  });
});

describe("a spec", () => {
  test.each([
    [{ type: "Thumbnail", width: 9, zoom: 0.5 }, /zoom.*a width and a height/],
    [byFaces("SmartResize", 9, 9, { zoom: 2 }), /zoom/],
    [byFaces("SmartCrop", 9, 9, { zoom: 1 }), /zoom/],
    [byFaces("Thumbnail", 9, 9, { crop: false }), /by.*crop: false/],
    [{ type: "Thumbnail", width: 9, by: "faces" }, /by.*a width and a height/],
  ])("is refused with %j", (processor, message) => {
    expect(problemOf({ processors: [processor] })).toMatch(message);
  });

  test("that doesn't ask for faces has the parameters that it was released with", () => {
    const processors = ["SmartResize", "Thumbnail"].map((type) => ({ type, width: 9, height: 8 }));
    const recipe = recipeFor({ processors, format: "png" }, { format: "png", frames: 1 });
    expect(recipe.processors.map(({ parameters }) => parameters)).toStrictEqual([
      { width: 9, height: 8, by: "entropy", upscale: true },
      { width: 9, height: 8, upscale: false },
    ]);
  });
});

test.each([
  [1, 1],
  [3000, 2],
  [2, 3000],
])("a picture of %i × %i is cropped to the box", async (width, height) => {
  const bytes = await paint(width, height, (x, y) => [x & 255, y & 255, 0, 200])
    .png()
    .toBuffer();
  expect(await draw(bytes, [byFaces("SmartResize", 40, 30, { zoom: 1 })])).toMatchObject({ width: 40, height: 30 });
});

test("with no face, a zoom changes nothing", async () => {
  const card = await quadrantCard();
  const plain = await draw(card, [{ type: "SmartResize", width: 20, height: 50, by: "attention" }]);
  expect(difference(await draw(card, [byFaces("SmartResize", 20, 50, { zoom: 1 })]), plain)).toBeLessThan(2);
});

describeWithCorpus("crops by faces", () => {
  const NAME = "000000574769.jpg";
  const FACE = { left: 227, top: 150, width: 42, height: 46 };
  const photo = () => readShared(`corpus/faces/${NAME}`);
  const near = (face) => Object.fromEntries(Object.entries(face).map(([name, at]) => [name, expect.closeTo(at, -1.2)]));

  test("keep the largest face in nine of ten crops", { timeout: 120_000 }, async () => {
    const { kept, crops } = await facesKept(labelledPhotos(), "faces");
    expect(crops).toBe(48);
    expect(kept / crops).toBeGreaterThanOrEqual(0.9);
  });

  test("are those of attention where there is nobody", { timeout: 120_000 }, async () => {
    for (const { name, bytes } of labelledPhotos().filter(({ faces }) => faces.length === 0)) {
      expect(await regionsKept(bytes, "faces"), name).toEqual(await regionsKept(bytes, "attention"));
    }
  });

  test.each([
    ["dark", (image) => image.linear(0.2, 0).jpeg()],
    ["washed out", (image) => image.linear(0.4, 150).jpeg()],
    ["grey", (image) => image.toColourspace("b-w").jpeg()],
    ["translucent", (image) => image.ensureAlpha(0.8).png()],
    ["stored sideways", (image) => image.rotate(270).withMetadata({ orientation: 6 }).jpeg()],
  ])("find a face in a photo that is %s", async (_, edit) => {
    expect(await facesIn(await edit(sharp(photo())).toBuffer())).toContainEqual(near(FACE));
  });

  test.each([
    [[{ type: "Crop", width: 200, height: 200, left: 200, top: 100 }], { ...FACE, left: 27, top: 50 }],
    [[{ type: "AddBorder", thickness: [30, 0, 0, 100] }], { ...FACE, left: 327, top: 180 }],
    [[{ type: "ResizeToFill", width: 960, height: 400, anchor: "top" }], square(456, 306, 84)],
    [[{ type: "Transpose", methods: ["flipHorizontal"] }], { ...FACE, left: 211 }],
    [[{ type: "Transpose", methods: ["flipVertical"] }], { ...FACE, top: 444 }],
    [[{ type: "Transpose", methods: ["rotate90"] }], { ...FACE, left: 150, top: 211 }],
    [[{ type: "Transpose", methods: ["rotate180"] }], { ...FACE, left: 211, top: 444 }],
    [[{ type: "Transpose", methods: ["rotate270"] }], { ...FACE, left: 444, top: 227 }],
    [[{ type: "GaussianBlur", radius: 30 }], FACE],
  ])("follow a face through %j", async (processors, face) => {
    expect(await facesIn(photo(), processors)).toContainEqual(near(face));
  });

  test("forget a face that was cropped away", async () => {
    expect(await facesIn(photo(), [{ type: "Crop", width: 100, height: 100, left: 0, top: 0 }])).toEqual([]);
  });

  test("cut every frame of an animation where the first has its face", async () => {
    const frames = [photo(), await sharp(photo()).flip().toBuffer()];
    const animation = await sharp(frames, { join: { animated: true } })
      .webp({ lossless: true, effort: 0 })
      .toBuffer();
    const processors = [byFaces("SmartCrop", 100, 100)];
    const { body } = await renderOne(animation, { processors, format: "webp", options: { lossless: true } });
    const [face] = await facesIn(photo());
    const region = framing([face], { width: 100, height: 100 }, { width: 480, height: 640 });
    for (const [page, frame] of frames.entries()) {
      const expected = await pixelsOf(await sharp(frame).extract(region).png().toBuffer());
      expect(difference(await pixelsOf(body, page), expected)).toBeLessThan(1);
    }
  });

  test("close in with zoom, and enlarge only with upscale", async () => {
    const heightWith = async (processor) => (await facesIn(photo(), [processor]))[0].height;
    const zoomed = (zoom) => heightWith(byFaces("SmartResize", 200, 200, { zoom }));
    const [none, half, full] = [await zoomed(0), await zoomed(0.5), await zoomed(1)];
    expect(full / 200).toBeCloseTo(0.47, 1);
    expect(half).toBeCloseTo(Math.sqrt(none * full), 0);
    const [{ height }] = await facesIn(photo());
    expect(await heightWith(byFaces("Thumbnail", 200, 200, { zoom: 1 }))).toBeCloseTo(height, 0);
  });

  test("find exactly the same faces alone as beside other specs and widths", async () => {
    const { renderAll } = workshop({ processors: [...BUILT_IN_PROCESSORS, Spy] });
    const large = await sharp(photo()).resize(1500).jpeg().toBuffer();
    const spec = { processors: [byFaces("SmartResize", 120, 60), { type: "Spy" }] };
    await renderAll(large, [spec]);
    const alone = seen;
    await renderAll(large, [{ processors: [{ type: "ResizeToFit", width: 1300 }] }, { ...spec, widths: [50] }]);
    expect(alone).toHaveLength(1);
    expect(seen).not.toBe(alone);
    expect(seen).toEqual(alone);
  });

  test("load the model only when they are asked for, and leave the process's handlers alone", () => {
    const script = `
      import { readFileSync } from "node:fs";
      import { workshop } from ${JSON.stringify(new URL("harness.ts", import.meta.url))};
      const { compile } = WebAssembly;
      let modules = 0;
      WebAssembly.compile = (bytes) => (modules++, compile(bytes));
      const photo = readFileSync(${JSON.stringify(sharedPath(`corpus/faces/${NAME}`))});
      const counts = [];
      for (const by of ["attention", "faces", "faces"]) {
        await workshop().draw(photo, [{ type: "SmartResize", width: 50, height: 20, by }]);
        counts.push(modules);
      }
      console.log(JSON.stringify([counts, process.listenerCount("uncaughtException")]));`;
    const output = execFileSync(process.execPath, ["--input-type=module", "--eval", script], { encoding: "utf8" });
    expect(JSON.parse(output)).toEqual([[0, 1, 1], 0]);
  });
});
