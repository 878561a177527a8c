/** Files that hold other pictures than the one that is read. */
import { readdirSync } from "node:fs";
import sharp from "sharp";
import { expect, test } from "vitest";
import { hasMoreJpegs } from "../../functions/imaging/decode/jpeg-pictures.ts";
import { long } from "../../functions/imaging/metadata/ifd.ts";
import { BLUE, flatCard, quadrantCard, RED } from "../support/pictures.ts";
import { describeWithCorpus, readShared, sharedPath } from "../support/shared.ts";
import { apng, behindPreview, busy, mpo, tiffPages, withSegment } from "./builders.ts";
import { paintFrames, workshop } from "./harness.ts";
import { heicSample, heicSequence, heifGrid, heifItems, sample } from "./heif.ts";

const { engine, renderOne } = workshop();
const [PREVIEW, MASK] = [{ 254: 1 }, { 254: 4 }];
const [UNDEFINED, THUMBNAIL, PANORAMA, STEREO, ORIGINAL, GAIN_MAP] = [
  0, 0x010002, 0x020001, 0x020002, 0x040000, 0x050000,
];

const frames = () => paintFrames(8, 8, 3, (_x, _y, frame) => (frame % 2 ? RED : BLUE));
const pyramid = (options) =>
  busy(64, 64)
    .tiff({ pyramid: true, tile: true, tileWidth: 16, tileHeight: 16, ...options })
    .toBuffer();
const [card, black] = [await quadrantCard(), await flatCard([0, 0, 0])];
const [heic, avif] = [heicSample("tile"), await sharp(card).avif({ effort: 0 }).toBuffer()];
const [jpeg, reduced, upright] = await Promise.all(
  [busy(32, 16), busy(16, 8), busy(8, 16)].map((image) => image.jpeg().toBuffer()),
);
const gray = await busy(32, 16).toColourspace("b-w").jpeg().toBuffer();
const named = (name) => withSegment(jpeg, 0xe1, `http://ns.adobe.com/xap/1.0/\0<x ${name}="1"/>`);
const pair = (type, other = jpeg, order = "MM") => mpo(jpeg, [[type, other]], order);
const linked = (others, ...references) => heifItems(heic, others, { references });

test.each([
  ["a TIFF of three pages", await frames().tiff().toBuffer()],
  ["a BigTIFF of three pages", await frames().tiff({ bigtiff: true }).toBuffer()],
  ["a TIFF with a page after many previews", tiffPages([{}, ...Array(30).fill(PREVIEW), {}])],
  ["a TIFF with two pages below its preview", behindPreview(tiffPages([{}, {}]), "below")],
  ["a TIFF whose first page is marked as a preview but is read", tiffPages([PREVIEW, {}])],
  ["a TIFF of two pages in a cycle", tiffPages([{}, {}], ([first]) => first)],
  ["a HEIC burst", heifItems(heic, [{}, {}])],
  ["an AVIF collection", heifItems(avif, [{}])],
  ["a stereo HEIC", heifItems(heic, [{}], { groups: [["ster", 1, 2]] })],
  ["a HEIC whose second picture has a gain map", linked([{}, {}, { type: "tmap" }], ["dimg", 4, 2, 3])],
  ["a stereo MPO", pair(STEREO)],
  ["a little-endian panorama MPO", pair(PANORAMA, jpeg, "II")],
  [
    "an MPO with a preview before its second view",
    mpo(jpeg, [
      [THUMBNAIL, reduced],
      [STEREO, jpeg],
    ]),
  ],
  ["an MPO burst", pair(UNDEFINED)],
  ["an MPO of two shapes", pair(UNDEFINED, upright)],
  ["a JPEG with its unedited original", pair(ORIGINAL)],
  ["a one-frame APNG with a hidden default picture", apng(black, [{ png: card }])],
])("%s has more pictures, and a warning", async (_, file) => {
  const { facts, warnings } = await renderOne(file);
  expect(facts).toMatchObject({ morePictures: true, frames: 1 });
  expect(warnings).toEqual([expect.stringMatching(/only its first picture/)]);
});

test.each([
  ["a TIFF of one page", tiffPages([{}])],
  ["a TIFF pyramid", await pyramid()],
  ["a BigTIFF pyramid", await pyramid({ bigtiff: true })],
  ["a TIFF with masks", tiffPages([{}, MASK, { 262: 4 }])],
  ["a TIFF after its preview", behindPreview(tiffPages([{}]), "next")],
  ["a TIFF below its preview", behindPreview(tiffPages([{}]), "below")],
  ["a TIFF that is its own next page", tiffPages([{}], ([first]) => first)],
  ["a TIFF that is below itself", tiffPages([{ 330: long(24) }])],
  ["a TIFF whose next page is past its end", tiffPages([{}], () => 9999)],
  ["a HEIC grid", heifGrid({ columns: 2 })],
  ["a HEIC with a thumbnail", linked([{}], ["thmb", 2, 1])],
  ["a HEIC with a depth map", linked([{ isDepth: true }], ["auxl", 2, 1])],
  ["a HEIC with a gain map", linked([{}, { type: "tmap" }], ["dimg", 3, 1, 2])],
  ["a HEIC with a hidden picture", heifItems(heic, [{ hidden: 1 }])],
  ["a HEIC in two codings", heifItems(heic, [{}], { groups: [["altr", 2, 1]] })],
  ["a HEIC sequence", heicSequence()],
  ["an AVIF with alpha", sample("premultiplied.avif")],
  ["an animated AVIF", sample("animated.avif")],
  ["a plain JPEG", jpeg],
  ["a JPEG with a preview", pair(THUMBNAIL, upright)],
  ["a JPEG with an ISO gain map", pair(GAIN_MAP)],
  ["a JPEG with an Ultra HDR gain map", pair(UNDEFINED, named("hdrgm:GainMapMax"))],
  ["a JPEG with Apple's matte", pair(UNDEFINED, named("apdi:AuxiliaryImageType"))],
  ["a JPEG with an unnamed grey map", pair(UNDEFINED, gray)],
  ["a JPEG with an unnamed reduced copy", pair(UNDEFINED, reduced)],
  ["an MPO whose second view was removed", pair(STEREO).subarray(0, -jpeg.length)],
  ["an APNG", apng(black, [{ png: card }, { png: black }])],
  ["an animated GIF", await frames().gif().toBuffer()],
  ["an animated WebP", await frames().webp().toBuffer()],
])("%s has no more pictures", async (_, file) => {
  expect((await engine.open(file)).facts).not.toHaveProperty("morePictures");
});

test("further pictures don't change a rendition", async () => {
  expect((await renderOne(pair(STEREO, upright))).body).toEqual((await renderOne(jpeg)).body);
});

test("a JPEG's index may be damaged or cut off anywhere", () => {
  const file = pair(UNDEFINED);
  for (let at = 0; at < file.length; at++) {
    for (const broken of [file.subarray(0, at), file.with(at, 0), file.with(at, 3), file.with(at, 0xff)]) {
      expect(() => hasMoreJpegs(Buffer.from(broken))).not.toThrow();
    }
  }
});

describeWithCorpus("phone photos", () => {
  test("none has more pictures", async () => {
    for (const name of readdirSync(sharedPath("corpus/photos"))) {
      expect((await engine.open(readShared(`corpus/photos/${name}`))).facts, name).not.toHaveProperty("morePictures");
    }
  });
});
