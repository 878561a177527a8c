import { readdirSync } from "node:fs";
import sharp from "sharp";
import { expect, test } from "vitest";
import { hashDistance } from "../../client/library/url.ts";
import { createEngine } from "../../functions/imaging/engine.ts";
import { DEFAULT_LIMITS, GB } from "../../functions/specs/limits.ts";
import { quadrantCard } from "../support/pictures.ts";
import { describeWithCorpus, readShared, sharedPath } from "../support/shared.ts";
import { withSegment } from "./builders.ts";
import { described, listOf, xmpOf } from "./described.ts";

const engine = createEngine({ processors: [], limits: DEFAULT_LIMITS, memoryBytes: 2 * GB });
const detailsOf = async (bytes, edits) =>
  (await (await engine.open(bytes)).render([], undefined, undefined, { details: true, edits })).details;

async function textOf(bytes) {
  const { perceptualHash: _, ...text } = await detailsOf(bytes);
  return text;
}

test.each(["jpeg", "png", "webp", "avif"])("XMP and EXIF are read from %s", async (format) => {
  const title = `<dc:title><rdf:Alt><rdf:li xml:lang="de">Hafen</rdf:li><rdf:li xml:lang="x-default">港 &lt;b&gt; &amp; co</rdf:li></rdf:Alt></dc:title>`;
  const xmp = xmpOf(
    title + listOf("creator", ["Zoë", "Studio 4"]) + listOf("subject", ["boat", "dawn", "boat"]),
    'photoshop:Credit="Agency"',
  );
  const exif = {
    IFD0: {
      Make: "NIKON CORPORATION",
      Model: "NIKON Z 6",
      Copyright: "All rights reserved",
      ImageDescription: "Boats.",
    },
    IFD2: { DateTimeOriginal: "2026:05:01 14:03:22", OffsetTimeOriginal: "+02:00", LensModel: "50mm f/1.8" },
    IFD3: { GPSLatitudeRef: "N", GPSLatitude: "51/1 30/1 3230/100" },
  };
  expect(await textOf(await described({ exif, xmp, format }))).toEqual({
    title: "港 <b> & co",
    caption: "Boats.",
    creator: "Zoë, Studio 4",
    credit: "Agency",
    copyright: "All rights reserved",
    keywords: ["boat", "dawn"],
    takenAt: "2026-05-01T14:03:22+02:00",
    camera: "NIKON Z 6",
    lens: "50mm f/1.8",
  });
});

test.each([
  ["nothing", {}, {}],
  [
    "IPTC in UTF-8",
    {
      iptc: [
        [5, "Café"],
        [120, "One.\r\nTwo."],
        [110, "Agency"],
        [25, "a"],
        [25, "b"],
        [55, "20260501"],
        [60, "140322+0200"],
      ],
    },
    {
      title: "Café",
      caption: "One.\nTwo.",
      credit: "Agency",
      keywords: ["a", "b"],
      takenAt: "2026-05-01T14:03:22+02:00",
    },
  ],
  ["IPTC in Latin-1", { iptc: [[80, Buffer.from("Zoë", "latin1")]] }, { creator: "Zoë" }],
  ["XMP and IPTC", { iptc: [[110, "Old"]], xmp: xmpOf("", 'photoshop:Credit="New"') }, { credit: "New" }],
  [
    "a time with no offset",
    { exif: { IFD2: { DateTimeOriginal: "2026:05:01 14:03:22" } } },
    { takenAt: "2026-05-01T14:03:22" },
  ],
  ["only a day", { xmp: xmpOf("", 'photoshop:DateCreated="2026-05-01"') }, { takenAt: "2026-05-01" }],
  ["a camera with no clock", { exif: { IFD2: { DateTimeOriginal: "0000:00:00 00:00:00" } } }, {}],
  ["a camera's own caption", { exif: { IFD0: { ImageDescription: "OLYMPUS DIGITAL CAMERA" } } }, {}],
  [
    "a model without its maker",
    { exif: { IFD0: { Make: "Apple", Model: "iPhone 15" } } },
    { camera: "Apple iPhone 15" },
  ],
  ["coordinates", { xmp: xmpOf(listOf("subject", ["geo:lat=51.508530", "harbour"])) }, { keywords: ["harbour"] }],
  ["control characters", { iptc: [[5, "a\u001b[2Jb\0"]] }, { title: "a [2Jb" }],
])("a file with %s", async (_, given, expected) => {
  expect(await textOf(await described(given))).toEqual(expected);
});

test("details are bounded", async () => {
  const many = Array.from({ length: 80 }, (_, at) => [25, String(at).padEnd(100, "x")]);
  const { title, caption, keywords } = await textOf(
    await described({ iptc: [[5, "🙂".repeat(300)], [120, "x".repeat(9000)], ...many] }),
  );
  expect(title).toBe("🙂".repeat(256));
  expect(caption).toHaveLength(2000);
  expect(keywords.map(({ length }) => length)).toEqual(Array(50).fill(64));
});

test("damaged XMP loses only what it says", async () => {
  const broken = Buffer.from(`http://ns.adobe.com/xap/1.0/\0${xmpOf("<dc:title>")}`);
  expect(await textOf(withSegment(await described({ iptc: [[5, "Kept"]] }), 0xe1, broken))).toEqual({ title: "Kept" });
});

test("a picture's hash stays the same across releases and edits", async () => {
  const card = await quadrantCard(undefined, { width: 32, height: 32 });
  expect((await detailsOf(card)).perceptualHash).toMatchInlineSnapshot(`"9144009100440091"`);
  expect(await detailsOf(card, { rotate: 90, crop: [0, 0, 0.5, 1] })).toEqual(await detailsOf(card));
});

test.each([
  ["0000000000000000", "0000000000000000", 0],
  ["c3a1f00e9b7d2468", "43A1F00E9B7D2469", 2],
  ["ffffffffffffffff", "0000000000000000", 64],
])("%s and %s are %i bits apart", (a, b, bits) => expect(hashDistance(a, b)).toBe(bits));

test("hashDistance refuses what is no hash", () => {
  expect(() => hashDistance(undefined, "0000000000000000")).toThrow(/is not a perceptual hash/);
});

describeWithCorpus("of real photos", () => {
  test("a phone's HEIC has its camera and time", async () => {
    expect(await textOf(readShared("corpus/photos/IMG_5195.HEIC"))).toMatchObject({
      camera: expect.stringMatching(/^Apple iPhone/),
      takenAt: expect.stringMatching(/^20\d\d-\d\d-\d\dT/),
    });
  });

  test("a smaller, brighter copy is within 10 bits, and another photo is not", async () => {
    const hashes = [];
    for (const name of readdirSync(sharedPath("corpus/faces"))
      .filter((one) => one.endsWith(".jpg"))
      .slice(0, 12)) {
      const photo = readShared(`corpus/faces/${name}`);
      const copy = await sharp(photo)
        .rotate()
        .resize(300)
        .modulate({ brightness: 1.1 })
        .jpeg({ quality: 50 })
        .toBuffer();
      const [{ perceptualHash: hash }, { perceptualHash: ofCopy }] = [await detailsOf(photo), await detailsOf(copy)];
      expect(hashDistance(hash, ofCopy), name).toBeLessThanOrEqual(10);
      for (const other of hashes) expect(hashDistance(hash, other), name).toBeGreaterThan(10);
      hashes.push(hash);
    }
    expect(hashes).toHaveLength(12);
  });
});
