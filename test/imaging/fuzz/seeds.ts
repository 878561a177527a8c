/** A small file of each kind, which between them reach every parser of ours. */
import { readdirSync } from "node:fs";
import sharp from "sharp";
import { asPhotoshopBlock } from "../../../functions/imaging/metadata/iptc.ts";
import { BLUE, quadrantCard, RED } from "../../support/pictures.ts";
import * as build from "../builders.ts";
import { paintFrames } from "../harness.ts";
import { heicSample, heicSequence, heifGrid, heifItems, irot, nclx, sample } from "../heif.ts";

const XMP =
  '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:Description exif:GPSLatitude="1"><a><![CDATA[b]]></a></rdf:Description></x:xmpmeta>';

function withIptc(jpeg) {
  const block = asPhotoshopBlock(Buffer.from("\x1c\x02\x74\0\x03Ada", "latin1"));
  return Buffer.concat([jpeg.subarray(0, 2), Buffer.of(0xff, 0xed, 0, block.length + 2), block, jpeg.subarray(2)]);
}

export async function seedFiles() {
  const card = await quadrantCard(undefined, { width: 24, height: 16 });
  const described = () =>
    sharp(card)
      .withExif({ IFD0: { Artist: "Ada" }, IFD2: { FNumber: "2/1" } })
      .withXmp(XMP);
  const curve = build.parametricCurve(3, 2.4, 1, 0, 0.5, 0.5);
  const drawn = readdirSync(new URL("../samples", import.meta.url)).filter((name) => /\.(avif|heic)$/.test(name));
  const pixels = [
    [0, 0, 0, 0, 0, 0],
    [1, 2, 3, 4, 5, 6],
  ];
  const jpeg = await sharp(card).jpeg().toBuffer();
  const palette = [RED, BLUE];
  return {
    ...Object.fromEntries(
      drawn
        .filter((name) => name !== "tile.heic")
        .sort()
        .map((name) => [name, sample(name)]),
    ),
    "grid.heic": heifGrid({ tile: heicSample("10-bit"), columns: 2, properties: [irot(1), nclx(9, 16)] }),
    "sequence.heic": heicSequence(heicSample("gray")),
    "burst.heic": heifItems(heicSample("gray"), [{}, {}], { references: [["thmb", 2, 1]], groups: [["altr", 1, 2]] }),
    "burst.jpg": build.mpo(jpeg, [[0, jpeg]]),
    "pages.tif": build.tiffPages([{}, { 254: 1 }, {}]),
    "described.jpg": withIptc(await described().withIccProfile("p3").jpeg().toBuffer()),
    "progressive.jpg": await build.busy(32, 32).jpeg({ progressive: true }).toBuffer(),
    "described.webp": await described().webp().toBuffer(),
    "animated.webp": await paintFrames(8, 8, 2, (_x, _y, frame) => palette[frame])
      .webp()
      .toBuffer(),
    "tagged.png": build.withChunks(
      card,
      build.cICP(2, 2),
      build.gAMA(0.55),
      build.cHRM(0.31, 0.33, 0.64, 0.33, 0.21, 0.71, 0.15, 0.06),
    ),
    "gray.png": build.withChunks(build.deepPng([0.5, 0.5]), build.iCCP(build.grayProfile(curve))),
    "animated.png": build.apng(await quadrantCard(), [{ png: card, left: 4 }, { png: card }]),
    "canvas.gif": build.gif(
      [12, 8],
      [
        { box: [1, 1, 3, 2], color: RED, disposal: 2 },
        { box: [4, 2, 2, 2], color: BLUE },
      ],
    ),
    "float.tif": build.tiff(Float32Array.of(0.2, 0.4, 0.6, 1), { 34675: build.rgbProfile(curve) }),
    "hdr.tif": build.tiff(Uint16Array.of(1, 2, 3), { 34675: build.rgbProfile(curve, [9, 16]) }),
    "gray.tif": build.tiff(Uint16Array.of(9), { 34675: build.grayProfile(build.tableCurve(0, 9, 0xffff)) }),
    "preview.tif": build.behindPreview(build.tiff(Uint8Array.from(RED)), "below"),
    "big.tif": await described()
      .tiff({ bigtiff: true, tile: true, tileWidth: 16, tileHeight: 16, compression: "lzw" })
      .toBuffer(),
    "plain.bmp": build.bitmap({ rows: pixels, bits: 24, header: 124, profile: build.rgbProfile(curve) }),
    "fields.bmp": build.bitmap({ rows: pixels, bits: 16, compression: 3, masks: [0xf800, 0x7e0, 0x1f] }),
    "packed.bmp": build.bitmap({
      rows: [
        [2, 1, 0, 1],
        [2, 0, 0, 0],
      ],
      bits: 8,
      compression: 1,
      palette,
    }),
    "drawing.svg": build.svg(
      `<style>:root{--a:var(--b,red)}</style><rect width="9" height="9" fill="var(--a)"/>${build.embedded(await sharp(card).webp().toBuffer(), "webp")}`,
    ),
  };
}
