import sharp from "sharp";
import { expect, test } from "vitest";
import { applyProfile } from "../../functions/imaging/color/icc.ts";
import { BLUE, flatCard, GREEN, lookAt, quadrantCard, RED, YELLOW } from "../support/pictures.ts";
import { difference, near, workshop } from "./harness.ts";
import { heicSample, heifGrid, imir, irot, nclx, sample } from "./heif.ts";

const { draw, renderOne, refusalOf, unsupported } = workshop();
const CARD = [RED, GREEN, BLUE, YELLOW];
const seen = async (file) => lookAt((await renderOne(file, { format: "png" })).body);

test.each([
  ["tile", 512, 512],
  ["10-bit", 120, 80],
  ["display-p3", 120, 80],
  ["odd-size", 121, 81],
])("the HEIC %s keeps its size and colours", async (name, width, height) => {
  expect(await seen(heicSample(name))).toMatchObject({ width, height, quadrants: near(CARD) });
});

test("a HEIC's alpha is kept, and makes its default format PNG", async () => {
  expect(await renderOne(heicSample("translucent"))).toMatchObject({ format: "png", facts: { hasAlpha: true } });
  expect((await draw(heicSample("translucent"), [])).at(10, 10)).toEqual(near([...RED, 128]));
});

test.each([
  ["gray", "gray"],
  ["tile", "rgb"],
])("the mode of the HEIC %s is %s", async (name, mode) => {
  expect((await renderOne(heicSample(name))).facts.mode).toBe(mode);
});

test("a grid is assembled, and cut to its stated size", async () => {
  const { width, height, at } = await draw(heifGrid({ columns: 3, rows: 2, size: [1400, 900] }), []);
  expect([width, height]).toEqual([1400, 900]);
  expect([at(1100, 600), at(1390, 600), at(1100, 890)]).toEqual(near([RED, GREEN, BLUE].map((rgb) => [...rgb, 255])));
});

test.each([
  ["turned a quarter", [irot(1)], [500, 512], [GREEN, YELLOW, RED, BLUE]],
  ["turned a half", [irot(2)], [512, 500], [YELLOW, BLUE, GREEN, RED]],
  ["held upright", [irot(3)], [500, 512], [BLUE, RED, YELLOW, GREEN]],
  ["mirrored", [imir(1)], [512, 500], [GREEN, RED, YELLOW, BLUE]],
  ["turned and mirrored", [irot(3), imir(1)], [500, 512], [RED, BLUE, GREEN, YELLOW]],
])("a picture that is %s comes out upright", async (_, properties, [width, height], quadrants) => {
  for (const tile of [heicSample("tile"), await quadrantCard(CARD, { width: 512, height: 512, format: "avif" })]) {
    const { body, facts } = await renderOne(heifGrid({ tile, size: [512, 500], properties }), { format: "png" });
    expect(facts).toMatchObject({ width, height });
    expect(await lookAt(body)).toMatchObject({ width, height, quadrants: near(quadrants) });
  }
});

test("Display P3 that is named by code points converts as its ICC profile does", async () => {
  const p3Profile = (await sharp(heicSample("display-p3")).metadata()).icc;
  const raster = { width: 4, height: 1, channels: 3, frames: 1, data: Uint8ClampedArray.from(CARD.flat()) };
  const expected = [...(await applyProfile(raster, p3Profile)).data];
  expect(expected).not.toEqual(near(CARD, 15));
  for (const tile of [heicSample("tile"), await quadrantCard(CARD, { format: "avif" })]) {
    expect((await seen(heifGrid({ tile, properties: [nclx(12, 13)] }))).quadrants).toEqual(near(expected, 10));
  }
});

// ITU-R BT.2408 puts an 18% grey card at 38% of the signal in both, and white paper at 58% in PQ and 75% in HLG.
test.each([
  ["PQ", 16, 0.58],
  ["HLG", 18, 0.75],
])("%s is brought into the standard range, not left washed out", async (_, transfer, white) => {
  const levelOf = async (signal) => {
    const tile = await flatCard(Array(3).fill(Math.round(255 * signal)), { format: "avif" });
    return (await seen(heifGrid({ tile, properties: [nclx(9, transfer)] }))).quadrants[0];
  };
  expect(await levelOf(0.38)).toEqual(near([100, 100, 100]));
  expect(await levelOf(white)).toEqual(near([240, 240, 240]));
  expect(await levelOf(1)).toEqual(near([254, 254, 254], 1));
});

test("a 10-bit AVIF keeps its colours", async () => {
  const avif = await sharp(await quadrantCard())
    .avif({ bitdepth: 10, effort: 0 })
    .toBuffer();
  expect((await seen(avif)).quadrants).toEqual(near(CARD));
});

test("a HEIC that is cut off anywhere is refused", async () => {
  const file = heicSample("tile");
  for (const length of [30, 200, file.length - 20]) {
    expect((await refusalOf(file.subarray(0, length)))?.message).toMatch(/cut off/);
  }
});

test("a grid whose tiles can't be decoded is refused, not drawn blank", async () => {
  const file = heifGrid({ columns: 2 });
  file.fill(0xff, file.indexOf("mdat") + 12, file.indexOf("meta") - 4);
  expect(await unsupported(file)).toMatch(/HEIC file is of a kind that can't be read/);
});

test("without the decoder, a HEIC is refused in plain words and an AVIF still renders", async () => {
  const { refusalOf } = workshop({ heic: false });
  expect((await refusalOf(heicSample("tile"))).message).toMatch(/leaves the HEIC decoder out/);
  expect(await refusalOf(await quadrantCard(CARD, { format: "avif" }))).toBeUndefined();
});

test.each([
  ["BT.601 in full range", heicSample("tile")],
  ["BT.709 in video range", heicSample("video-range")],
  ["odd sides", heicSample("odd-size")],
  ["a profile", heicSample("display-p3")],
  ["10 bits", heicSample("10-bit")],
  ["a turned grid", heifGrid({ columns: 2, size: [1001, 511], properties: [irot(1), nclx(12, 13)] })],
])("a HEIC with %s looks the same whether it is shrunk before or after it is RGB", async (_, file) => {
  const shrink = { type: "ResizeToFit", width: 48 };
  const [before, after] = [
    await draw(file, [shrink]),
    await draw(file, [{ type: "Adjust", brightness: 1.001 }, shrink]),
  ];
  expect(before.at(6, 6)).toEqual(near(after.at(6, 6), 2));
  expect(difference(before, after)).toBeLessThan(2.5);
});

test("the decoder that is kept for the next HEIC is not confused by the last, whole or damaged", async () => {
  const damaged = heifGrid({ columns: 2 });
  damaged.fill(0xff, damaged.indexOf("mdat") + 12, damaged.indexOf("meta") - 4);
  const first = await draw(heicSample("tile"), []);
  await Promise.all([draw(heicSample("gray"), []), refusalOf(damaged), draw(heicSample("10-bit"), [])]);
  expect((await draw(heicSample("tile"), [])).data.equals(first.data)).toBe(true);
});

test.each(["video-gray.avif", "video-gray-10-bit.avif"])(
  "%s is stretched, with or without its colr box",
  async (name) => {
    const bare = Buffer.from(sample(name).toString("latin1").replace("colr", "free"), "latin1");
    for (const file of [sample(name), bare]) {
      expect((await seen(file)).quadrants.map(([level]) => level)).toEqual(near([0, 60, 200, 255], 2));
    }
  },
);
