import sharp from "sharp";
import { expect, test } from "vitest";
import { iptcWithoutCoordinates, withoutCoordinates } from "../../functions/imaging/metadata/coordinates.ts";
import { keptExif } from "../../functions/imaging/metadata/exif.ts";
import { writeTiff } from "../../functions/imaging/metadata/ifd.ts";
import { keptXmp } from "../../functions/imaging/metadata/xmp.ts";
import { describeWithCorpus, readShared } from "../support/shared.ts";
import { workshop } from "./harness.ts";

describeWithCorpus("geotag.jpg", () => {
  test.each(["jpeg", "png", "webp", "avif", "tiff"])("as %s keeps its keywords but for geo:", async (format) => {
    const source = readShared("corpus/outputs/geotag.jpg");
    const { body } = await workshop().renderOne(source, { format, keepMetadata: true, options: { effort: 0 } });
    const { xmp, iptc } = await sharp(body).metadata();
    expect(`${xmp}`.match(/(?<=<rdf:li>)[^<]*/g)).toEqual(["harbour", "geotagged"]);
    expect(`${iptc}`.includes("harbour")).toBe(format === "jpeg" || format === "tiff");
    expect(`${iptc}${body.toString("latin1")}`).not.toMatch(/geo:l|32\.42|28\.61/);
  });
});

test.each([
  "geo:lat=32.421993",
  "GEO:LONG=-28,61",
  "geo:alt=12",
  "geo:geohash=u4pruyd",
  "geo:32.42,28.61,15",
  "Latitude: 32.42",
  "exif:GPSLongitude=28.61",
  "GPS 32.42, 28.61",
  `32°25'19.2"N 28° 36′ 48″ E`,
  `32 deg 25' 19.17" N`,
  "32.42° N, 28.61° E",
  "N32.4219 E28.6134",
  "32,25.3196N",
  "51.477928, -0.001545",
  "+32.4219+028.6134/",
])("%s is only coordinates", (text) => {
  expect(withoutCoordinates(text)).toBe("");
});

test.each([
  "geo:city=Paris",
  "A long 2 hours at 25° in flat 3",
  "iPhone 6 back camera 4.15mm f/2.2",
  "2024-05-01T10:20:30.123456+02:00",
  "0.123456, 0.654321",
  "Adobe XMP Core 5.6-c140 79.160451, 2017/05/06-01:08:21",
  "Nikon 1 J5, 10.00 s",
])("%s is left as it is", (text) => {
  expect(withoutCoordinates(text)).toBe(text);
});

test("XMP's attributes and captions lose only their coordinates", () => {
  const xmp =
    '<a pdf:Keywords="sea, geo:lat=1.5, boat"><b>See maps/@32.421993,28.613430 soon</b><geo:alt>9</geo:alt></a>';
  expect(keptXmp(Buffer.from(xmp))).toContain('<a pdf:Keywords="sea, boat"><b>See maps/@ soon</b></a>');
});

test.each(["latin1", "utf8"] as const)("an IPTC caption in %s keeps its other words", (encoding) => {
  const caption = (text) =>
    Buffer.from([0x1c, 2, 120, 0, Buffer.byteLength(text, encoding), ...Buffer.from(text, encoding)]);
  expect(iptcWithoutCoordinates(caption("Café 32°25'N"))).toEqual(caption("Café "));
});

test("EXIF's description, Windows keywords and comment lose their coordinates", () => {
  const wide = (text) => Buffer.from(text, "utf16le");
  const { main, photo } = keptExif(
    writeTiff({
      main: new Map([
        [0x10e, { type: 2, value: Buffer.from("Pier geo:lat=32.42\0") }],
        [0x9c9e, { type: 1, value: wide("海;geo:lat=32.42;boat;geo:lon=28.61\0") }],
      ]),
      photo: new Map([
        [0x9286, { type: 7, value: Buffer.concat([Buffer.from("UNICODE\0"), wide("geo:lat=32.42").swap16()]) }],
      ]),
    }),
  );
  expect(main.get(0x10e).value.toString()).toBe("Pier \0");
  expect(main.get(0x9c9e).value).toEqual(wide("海;boat;\0"));
  expect(photo.has(0x9286)).toBe(false);
});
