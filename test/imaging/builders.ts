/** Builds the files that sharp won't write: PNGs with any chunks, APNGs, GIFs with any frames, TIFFs, BMPs and profiles. */
import { crc32, deflateSync } from "node:zlib";
import sharp from "sharp";
import { long, short, writeTiff } from "../../functions/imaging/metadata/ifd.ts";

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const u32 = (...values) => Buffer.from(Uint32Array.from(values).buffer).swap32();
const little16 = (...values) => Buffer.from(Uint16Array.from(values).buffer);

export function chunk(type, ...parts) {
  const bytes = join(type, ...parts);
  return join(u32(bytes.length - 4), bytes, u32(crc32(bytes)));
}

export const gAMA = (gamma) => chunk("gAMA", u32(gamma * 1e5));
export const cHRM = (...points) => chunk("cHRM", u32(...points.map((value) => value * 1e5)));
export const cICP = (primaries, transfer, isFullRange = 1) => chunk("cICP", [primaries, transfer, 0, isFullRange]);
export const iCCP = (profile) => chunk("iCCP", "icc\0\0", deflateSync(profile));

export const withChunks = (png, ...chunks) => join(png.subarray(0, 33), ...chunks, png.subarray(33));

/** The default picture is no frame. `frames` are small PNGs of its colour type, each with its `left` and `top`. */
export function apng(poster, frames) {
  const pixelsIn = (png) =>
    png.subarray(png.indexOf("IDAT") + 4).subarray(0, png.readUInt32BE(png.indexOf("IDAT") - 4));
  const chunks = frames.flatMap(({ png, left = 0, top = 0 }, index) => [
    chunk("fcTL", u32(2 * index), png.subarray(16, 24), u32(left, top), [0, 60, 0, 1, 0, 0]),
    chunk("fdAT", u32(2 * index + 1), pixelsIn(png)),
  ]);
  return join(
    withChunks(poster, chunk("acTL", u32(frames.length, 0))).subarray(0, -12),
    ...chunks,
    poster.subarray(-12),
  );
}

/** Each frame is an opaque rectangle of one colour. The background colour is black. */
export function gif([width, height], frames) {
  const blocks = frames.map(({ box, color, disposal = 1 }) => {
    // A clear code before every pixel keeps the codes at one byte each.
    const pixels = Array(box[2] * box[3])
      .fill([2, 128, 0])
      .flat();
    const palette = Buffer.concat([Buffer.from(color)], 6);
    return join(
      [0x21, 0xf9, 4, disposal << 2, 10, 0, 0, 0, 0x2c],
      little16(...box),
      [0x80],
      palette,
      [7],
      pixels,
      [1, 129, 0],
    );
  });
  return join("GIF89a", little16(width, height), [0x80, 0, 0], Buffer.alloc(6), ...blocks, ";");
}

const fixed = (...values) => u32(...values.map((value) => Math.round(value * 0x10000)));

export const tableCurve = (...values) => join("curv", u32(0, values.length), little16(...values).swap16());
export const parametricCurve = (type, ...values) => join("para", u32(0, type << 16), fixed(...values));

function profile(model, tags) {
  const entries = Object.entries({ wtpt: join("XYZ ", u32(0), fixed(0.9642, 1, 0.8249)), ...tags });
  const bodies = entries.map(([, body]) => Buffer.concat([body], Math.ceil(body.length / 4) * 4));
  let at = 132 + 12 * entries.length;
  const table = entries.map(([name, body], index) => {
    at += bodies[index].length;
    return join(name, u32(at - bodies[index].length, body.length));
  });
  const header = join(
    u32(at, 0, 0x04400000),
    "mntr",
    model,
    "XYZ ",
    Buffer.alloc(12),
    "acsp",
    Buffer.alloc(28),
    fixed(0.9642, 1, 0.8249),
  );
  // libpng takes a profile that compresses to very little for a damaged one.
  return join(
    Buffer.concat([header], 84),
    u32(...[1, 2, 3, 4].map((seed) => crc32(`${seed}`))),
    Buffer.alloc(28),
    u32(entries.length),
    ...table,
    ...bodies,
  );
}

export const grayProfile = (curve) => profile("GRAY", { kTRC: curve });

/** With sRGB's primaries. */
export function rgbProfile(curve, codePoints = undefined) {
  const xyz = (...values) => join("XYZ ", u32(0), fixed(...values));
  return profile("RGB ", {
    rXYZ: xyz(0.4361, 0.2225, 0.0139),
    gXYZ: xyz(0.3851, 0.7169, 0.0971),
    bXYZ: xyz(0.1431, 0.0606, 0.7141),
    rTRC: curve,
    gTRC: curve,
    bTRC: curve,
    ...(codePoints && { cicp: join("cicp", u32(0), [...codePoints, 0, 1]) }),
  });
}

/** A flat PNG of 16 bits, with one to four samples from 0 to 1. */
export function deepPng(samples, side = 8) {
  const row = join(
    [0],
    little16(
      ...Array(side)
        .fill(samples.map((value) => Math.round(value * 0xffff)))
        .flat(),
    ).swap16(),
  );
  const header = chunk("IHDR", u32(side, side), [16, [0, 4, 2, 6][samples.length - 1], 0, 0, 0]);
  return join(
    Buffer.from("89504e470d0a1a0a", "hex"),
    header,
    chunk("IDAT", deflateSync(join(...Array(side).fill(row)))),
    chunk("IEND"),
  );
}

/** A flat TIFF of 4 x 4 pixels. `pixel` is a typed array of one pixel's samples, and `tags` add to the usual ones. */
export function tiff(pixel, tags = {}) {
  const pixels = join(...Array(16).fill(pixel.buffer));
  const sampleFormat = pixel instanceof Float32Array ? 3 : pixel.constructor.name.startsWith("Int") ? 2 : 1;
  const all = {
    256: 4,
    257: 4,
    258: 8 * pixel.BYTES_PER_ELEMENT,
    262: pixel.length < 3 ? 1 : 2,
    273: 8,
    277: pixel.length,
    279: pixels.length,
    339: sampleFormat,
    ...(pixel.length % 2 === 0 && { 338: 2 }),
    ...tags,
  };
  const entry = (value) => (Buffer.isBuffer(value) ? { type: 7, value } : value.type ? value : short(value));
  const given = Object.entries(all).filter(([, value]) => value !== undefined);
  return writeTiff({ main: new Map(given.map(([tag, value]) => [Number(tag), entry(value)])) }, pixels);
}

/** A TIFF whose first directory is a black preview of one pixel. That of `main` is its next page, or below it. */
export function behindPreview(main, place) {
  const mainAt = main.readUInt32LE(4);
  const tags = [
    [254, long(1)],
    [256, short(1)],
    [257, short(1)],
    [258, short(8)],
    [262, short(1)],
    [273, long(3)],
    [279, short(1)],
  ];
  const file = writeTiff(
    { main: new Map(place === "below" ? [...tags, [330, long(mainAt)]] : tags) },
    main.subarray(8),
  );
  if (place === "next") file.writeUInt32LE(mainAt, file.length - 4);
  return file;
}

/** Detail everywhere, so that every part of a JPEG's data counts, and the same each time. */
export function busy(width, height) {
  const data = Buffer.alloc(3 * width * height).map((_, at) => Math.imul(at * at + 1, 2654435761) >>> 24);
  return sharp(data, { raw: { width, height, channels: 3 } });
}

export const svg = (content) =>
  Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" width="120" height="80">${content}</svg>`);

export const embedded = (file, type) =>
  `<image width="120" height="80" href="data:image/${type};base64,${file.toString("base64")}"/>`;

const bgr = (color) => color.toReversed();

/** A bitmap of 2 x 2 pixels. `rows` are its stored bytes, the top row first. */
export function bitmap({
  rows,
  bits,
  header = 40,
  compression = 0,
  masks = [],
  palette = [],
  topDown = false,
  profile = undefined,
}) {
  const info = Buffer.alloc(Math.max(header, masks.length && 40 + 4 * masks.length));
  const stored = (topDown ? rows : rows.toReversed()).map((row) => {
    const isPacked = compression === 1 || compression === 2;
    return Buffer.concat([Buffer.from(row)], isPacked ? row.length : Math.ceil(row.length / 4) * 4);
  });
  const pixels = Buffer.concat(stored);
  const table = Buffer.from(palette.flatMap((color) => (header === 12 ? bgr(color) : [...bgr(color), 0])));
  if (header === 12) {
    Buffer.from(Uint16Array.of(12, 0, 2, 2, 1, bits).buffer).copy(info);
  } else {
    const fields = [header, 2, topDown ? -2 : 2, 1 + (bits << 16), compression, pixels.length, 0, 0, palette.length, 0];
    Buffer.from(Int32Array.of(...fields, ...masks).buffer).copy(info);
  }
  if (profile) {
    info.write("DEBM", 56);
    info.writeUInt32LE(info.length + pixels.length, 112);
    info.writeUInt32LE(profile.length, 116);
  }
  const start = Buffer.from("BM".padEnd(14, "\0"));
  start.writeUInt32LE(14 + info.length + table.length, 10);
  return Buffer.concat([start, info, table, pixels, profile ?? Buffer.alloc(0)]);
}

/** A TIFF of grey pages of 4 x 4 pixels, each with its own tags. `last` gives what follows them, from where they start. */
export function tiffPages(pages, last = (_starts) => 0) {
  let file = tiff(Uint8Array.of(9), pages[0]);
  const starts = [file.readUInt32LE(4)];
  for (const tags of pages.slice(1)) {
    const page = tiff(Uint8Array.of(9), tags);
    starts.push(file.length);
    file.writeUInt32LE(file.length, file.length - 4);
    file = join(file, page.subarray(page.readUInt32LE(4)));
  }
  file.writeUInt32LE(last(starts), file.length - 4);
  return file;
}

export const withSegment = (jpeg, code, body) =>
  join(jpeg.subarray(0, 2), [0xff, code], little16(body.length + 2).swap16(), body, jpeg.subarray(2));

/** A JPEG with a Multi-Picture Format index. `others` follow it, each as `[type, jpeg]`. */
export function mpo(first, others, order = "MM") {
  const words = (...values) => (order === "MM" ? u32(...values) : u32(...values).swap32());
  const shorts = (...values) => (order === "MM" ? little16(...values).swap16() : little16(...values));
  const listBytes = 16 * (others.length + 1);
  let at = 26 + listBytes + first.length - 2;
  const entries = others.map(([type, { length }]) => {
    at += length;
    return words(type, length, at - length, 0);
  });
  const directory = join(order, shorts(42), words(8), shorts(1, 0xb002, 7), words(listBytes, 26, 0));
  const index = join("MPF\0", directory, words(0x030000, 0, 0, 0), ...entries);
  return join(withSegment(first, 0xe2, index), ...others.map(([, jpeg]) => jpeg));
}
