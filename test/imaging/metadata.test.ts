import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { readTiff, writeTiff } from "../../functions/imaging/metadata/ifd.ts";
import { keptXmp } from "../../functions/imaging/metadata/xmp.ts";
import { OUTPUT_FORMATS } from "../../functions/specs/formats.ts";
import { BLUE, GREEN, lookAt, quadrantCard, RED, YELLOW } from "../support/pictures.ts";
import { near, paintFrames, workshop } from "./harness.ts";

const { renderOne } = workshop();
const [ORIENTATION, ARTIST, COPYRIGHT, GPS, EXPOSURE, MAKER_NOTE] = [0x112, 0x13b, 0x8298, 0x8825, 0x829a, 0x927c];

const packet = (attributes, content = "") =>
  `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF><rdf:Description ${attributes}>${content}</rdf:Description></rdf:RDF></x:xmpmeta>`;

function segment(marker, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([0xff, marker, (body.length + 2) >> 8, (body.length + 2) & 0xff]), body]);
}

const withSegments = (jpeg, ...segments) => Buffer.concat([jpeg.subarray(0, 2), ...segments, jpeg.subarray(2)]);
const resource = (id, body) =>
  Buffer.concat([Buffer.from("8BIM"), Buffer.from([4, id, 0, 0, 0, 0, 0, body.length]), Buffer.from(body)]);

// Every position here is made up, and holds the word SECRET so that a stray copy shows.
const photo = withSegments(
  await sharp(await quadrantCard())
    .rotate(270)
    .withMetadata({ orientation: 6 })
    .withIccProfile("p3")
    .withExif({
      IFD0: { Artist: "A. Photographer" },
      IFD2: { ExposureTime: "1/250" },
      IFD3: { GPSLatitude: "12/1 34/1 56/1", GPSMapDatum: "SECRET" },
    })
    .withXmp(packet('exif:GPSLatitude="SECRET" tiff:Orientation="6" xmp:Rating="5"'))
    .jpeg({ quality: 95 })
    .toBuffer(),
  segment(0xed, "Photoshop 3.0\0", resource(0x22, "SECRET"), resource(4, "\x1c\x02\x78\x00\x09A caption")),
);

async function metadataOf(body) {
  const { format, exif, xmp, iptc, orientation = 1, hasProfile } = await sharp(body).metadata();
  const block = format === "tiff" ? body : exif?.subarray(exif.indexOf("II*\0"));
  return { tags: block && readTiff(block), xmp: xmp?.toString(), iptc: iptc?.toString(), orientation, hasProfile };
}

test.each(OUTPUT_FORMATS)("by default a %s carries nothing of the source's", async (format) => {
  expect((await renderOne(photo, { format })).body.toString("latin1")).not.toMatch(
    /SECRET|Photographer|Rating|caption/,
  );
});

describe.each(["jpeg", "png", "webp", "avif", "tiff"])("keepMetadata in %s", (format) => {
  test("keeps the description, and drops the position, the orientation and the profile", async () => {
    const { body } = await renderOne(photo, { format, keepMetadata: true });
    const { tags, xmp, iptc, orientation, hasProfile } = await metadataOf(body);
    expect(tags.main.get(ARTIST).value.toString()).toBe("A. Photographer\0");
    expect([0, 4].map((at) => tags.photo.get(EXPOSURE).value.readUInt32LE(at))).toEqual([1, 250]);
    expect(xmp).toContain('<rdf:Description xmp:Rating="5">');
    if (format === "jpeg" || format === "tiff") expect(iptc).toContain("A caption");

    expect([tags.main.has(GPS), body.includes("SECRET"), orientation, hasProfile]).toEqual([false, false, 1, false]);
    expect(await lookAt(body)).toMatchObject({ width: 120, quadrants: near([RED, GREEN, BLUE, YELLOW]) });
  });

  test("as a source gives it up again", async () => {
    const first = await renderOne(photo, { format, keepMetadata: true });
    const { tags, xmp } = await metadataOf((await renderOne(first.body, { format: "jpeg", keepMetadata: true })).body);
    expect([tags.main.has(ARTIST), xmp.includes("Rating")]).toEqual([true, true]);
  });
});

const plainJpeg = await quadrantCard(undefined, { format: "jpeg" });
const keptFrom = async (exif) =>
  (await renderOne(withSegments(plainJpeg, segment(0xe1, "Exif\0\0", exif)), { keepMetadata: true })).body;

test("a credit in any script is kept to the byte, and the maker's notes are not", async () => {
  const text = (value) => ({ type: 2, value: Buffer.from(`${value}\0`) });
  const body = await keptFrom(
    writeTiff({ main: new Map([[COPYRIGHT, text("© 写真館")]]), photo: new Map([[MAKER_NOTE, text("SECRET")]]) }),
  );
  expect([body.includes("© 写真館"), body.includes("SECRET")]).toEqual([true, false]);
});

test("big-endian EXIF is read, and an entry that points past its end is left out", async () => {
  const entries = ["4746 0003 00000001 00050000", "013b 0002 00000020 0000ffff"];
  const { tags } = await metadataOf(
    await keptFrom(Buffer.from(`4d4d002a000000080002${entries.join("")}00000000`.replaceAll(" ", ""), "hex")),
  );
  expect([tags.main.get(0x4746).value.readUInt16LE(), tags.main.has(ARTIST), tags.main.has(ORIENTATION)]).toEqual([
    5,
    false,
    true,
  ]);
});

test.each(["jpeg", "png", "webp", "avif", "tiff"])(
  "a long caption and an editor's long history don't break %s",
  async (format) => {
    const caption = "A long story. ".repeat(1000).trim();
    const history = packet("", `<xmpMM:History>${"<rdf:li>saved</rdf:li>".repeat(5000)}</xmpMM:History>`);
    const png = await sharp(plainJpeg)
      .withExif({ IFD0: { ImageDescription: caption } })
      .withXmp(history)
      .png()
      .toBuffer();
    const { body } = await renderOne(png, { format, keepMetadata: true });
    const { tags, xmp } = await metadataOf(body);
    expect(tags.main.get(0x10e).value.toString()).toBe(`${caption}\0`);
    // A JPEG segment is too small for this history.
    expect(xmp?.includes("</xmpMM:History>") ?? false).toBe(format !== "jpeg");
  },
);

test("an animation keeps its metadata and its frames", async () => {
  const webp = await paintFrames(8, 8, 2, (_x, _y, frame) => [RED, BLUE][frame])
    .withExif({ IFD0: { Artist: "A" } })
    .webp()
    .toBuffer();
  const { body } = await renderOne(webp, { keepMetadata: true });
  expect([(await sharp(body).metadata()).pages, (await metadataOf(body)).tags.main.has(ARTIST)]).toEqual([2, true]);
});

test.each([
  ["an element", packet("", "<exif:GPSLongitude>SECRET</exif:GPSLongitude>")],
  ["single quotes over two lines", packet("e:GPSLatitude =\n'SECRET'")],
  [
    "a drone's attributes",
    packet('drone-dji:GpsLongtitude="SECRET" drone-dji:Latitude="SECRET" drone-dji:AbsoluteAltitude="SECRET"'),
  ],
  [
    "a nested structure",
    packet("", '<ext:LocationShown><rdf:Bag><rdf:li exif:GPSLatitude="SECRET"/></rdf:Bag></ext:LocationShown>'),
  ],
  [
    "a list",
    packet("", "<a:GPSCoordinates><rdf:Seq><rdf:li>SECRET</rdf:li><rdf:li/></rdf:Seq>SECRET</a:GPSCoordinates>"),
  ],
  ["a comment or CDATA", packet("", "<!-- SECRET --><geo:lat><![CDATA[</geo:lat>SECRET]]></geo:lat>")],
  ["an embedded copy of the picture", packet('GImage:Data="SECRET"')],
])("XMP loses a position in %s, and stays whole", (_, xmp) => {
  const kept = keptXmp(Buffer.from(xmp));
  expect(kept).not.toContain("SECRET");
  expect(kept).toContain("</rdf:Description></rdf:RDF></x:xmpmeta>");
});

test.each([
  ["is malformed", Buffer.from(packet("exif:GPSLatitude=SECRET"))],
  ["is in UTF-16", Buffer.from(packet('exif:GPSLatitude="SECRET"'), "utf16le")],
])("XMP that %s is dropped whole", (_, xmp) => {
  expect(keptXmp(xmp)).toBeUndefined();
});

describe('keepMetadata: "copyright"', async () => {
  const xmp = packet(
    'xmlns:d="http://purl.org/dc/elements/1.1/" xmp:Rating="SECRET" d:rights="© A &amp; B" xmlns:p="http://ns.adobe.com/photoshop/1.0/" p:Credit="Wire &amp; Co" p:City="SECRET"',
    `<d:creator><rdf:Seq><rdf:li>Åsa</rdf:li><rdf:li>Bo</rdf:li></rdf:Seq></d:creator><d:title>SECRET</d:title>
     <xmpMM:Pantry><rdf:Description d:rights="SECRET"><d:creator>SECRET</d:creator></rdf:Description></xmpMM:Pantry>`,
  );
  const credited = withSegments(
    await sharp(await quadrantCard())
      .withExif({
        IFD0: { Artist: "A. Photographer", Copyright: "Mine", Make: "SECRET" },
        IFD2: { LensModel: "SECRET" },
      })
      .withXmp(xmp)
      .jpeg()
      .toBuffer(),
    segment(
      0xed,
      "Photoshop 3.0\0",
      resource(4, "\x1c\x02\x78\x00\x06SECRET\x1c\x02\x50\x00\x06Byline\x1c\x02\x6e\x00\x06Agency"),
    ),
  );

  test.each(["jpeg", "png", "webp", "avif", "tiff"])(
    "keeps the creator, the credit and the notice in %s, and no more",
    async (format) => {
      const { body } = await renderOne(credited, { format, keepMetadata: "copyright" });
      const { tags, xmp, iptc } = await metadataOf(body);
      expect([ARTIST, COPYRIGHT].map((tag) => tags.main.get(tag).value.toString())).toEqual([
        "A. Photographer\0",
        "Mine\0",
      ]);
      expect(xmp).toMatch(/<rdf:li>Åsa<\/rdf:li><rdf:li>Bo<\/rdf:li>.*"x-default">© A &amp; B</);
      expect(xmp).toContain("<photoshop:Credit>Wire &amp; Co</photoshop:Credit>");
      if (format === "jpeg") expect(iptc).toMatch(/Byline.*Agency/s);
      expect(`${body.toString("latin1")}${xmp}`).not.toContain("SECRET");
    },
  );

  test("adds nothing to a picture that names nobody", async () => {
    const source = await sharp(await quadrantCard())
      .withExif({ IFD0: { Make: "A" } })
      .withXmp(packet('xmp:Rating="5"'))
      .jpeg()
      .toBuffer();
    expect((await renderOne(source, { keepMetadata: "copyright" })).body).toEqual((await renderOne(source)).body);
  });
});
