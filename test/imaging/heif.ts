/** Builds HEIF files as phones do: a grid of tiles, with properties that turn it and name its colour space. */
import { readFileSync } from "node:fs";
import { stillFile } from "../../functions/imaging/decode/heif/still-file.ts";

export const sample = (name) => readFileSync(new URL(`samples/${name}`, import.meta.url));
export const heicSample = (name) => sample(`${name}.heic`);

const u16 = (...values) => Buffer.from(Uint16Array.from(values).buffer).swap16();
const u32 = (...values) => Buffer.from(Uint32Array.from(values).buffer).swap32();
const join = (parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const box = (type, ...parts) => join([u32(8 + join(parts).length), type, ...parts]);

function boxIn(file, type) {
  const start = file.indexOf(type) - 4;
  return file.subarray(start, start + file.readUInt32BE(start));
}

export const irot = (quarterTurns) => box("irot", [quarterTurns]);
export const imir = (axis) => box("imir", [axis]);
export const nclx = (primaries, transfer) => box("colr", "nclx", u16(primaries, transfer, 6), [0x80]);

/** Every tile is the picture in `tile`, a HEIC or AVIF file of one item. */
export function heifGrid({ tile = heicSample("tile"), columns = 1, rows = 1, size = undefined, properties = [] } = {}) {
  const isAvif = tile.includes("av1C");
  const [ispe, coded] = [boxIn(tile, "ispe"), boxIn(tile, "mdat").subarray(8)];
  const [width, height] = size ?? [columns * ispe.readUInt32BE(12), rows * ispe.readUInt32BE(16)];
  const grid = join([[0, 0, rows - 1, columns - 1], u16(width, height)]);
  const tiles = Array.from({ length: columns * rows }, (_, index) => index + 2);
  const count = tiles.length + 1;

  const ftyp = box("ftyp", isAvif ? "avif" : "heic", u32(0), "mif1");
  const mdat = box("mdat", grid, coded);
  const location = (id, offset, length) => join([u16(id, 0, 1), u32(ftyp.length + 8 + offset, length)]);
  const infe = (id, type, hidden) => box("infe", [2, 0, 0, hidden], u16(id, 0), type, [0]);
  const meta = box(
    "meta",
    u32(0),
    box("hdlr", u32(0, 0), "pict", u32(0, 0, 0), [0]),
    box("pitm", u32(0), u16(1)),
    box("iloc", u32(0), [0x44, 0], u16(count), location(1, 0, 8), ...tiles.map((id) => location(id, 8, coded.length))),
    box("iinf", u32(0), u16(count), infe(1, "grid", 0), ...tiles.map((id) => infe(id, isAvif ? "av01" : "hvc1", 1))),
    box("iref", u32(0), box("dimg", u16(1, tiles.length, ...tiles))),
    box(
      "iprp",
      box("ipco", boxIn(tile, isAvif ? "av1C" : "hvcC"), ispe, box("ispe", u32(0, width, height)), ...properties),
      box(
        "ipma",
        u32(0, count),
        join([u16(1), [properties.length + 1, 3, ...properties.map((_, index) => 0x84 + index)]]),
        ...tiles.map((id) => join([u16(id), [2, 0x81, 2]])),
      ),
    ),
  );
  return join([ftyp, mdat, meta]);
}

/** A HEIC sequence with no still picture, as a burst is stored. Every frame is the picture in `still`. */
export function heicSequence(still = heicSample("tile"), frames = 2) {
  const [ispe, coded] = [boxIn(still, "ispe"), boxIn(still, "mdat").subarray(8)];
  const ftyp = box("ftyp", "msf1", u32(0), "msf1", "hevc");
  const size = u16(ispe.readUInt32BE(12), ispe.readUInt32BE(16));
  const entry = box("hvc1", Buffer.alloc(24), size, Buffer.alloc(50), boxIn(still, "hvcC"));
  const table = [
    box("stsd", u32(0, 1), entry),
    box("stsz", u32(0, coded.length, frames)),
    box("stco", u32(0, 1, ftyp.length + 8)),
  ];
  const media = box("mdia", box("hdlr", u32(0, 0), "pict"), box("minf", box("stbl", ...table)));
  return join([ftyp, box("mdat", ...Array(frames).fill(coded)), box("moov", box("trak", media))]);
}

/** An AVIF whose alpha plane is the grey picture in `alpha`. */
export function withAlphaPlane(color, alpha) {
  const coded = (file) => ({
    properties: ["ispe", "av1C"].map((type) => ({ type, body: boxIn(file, type).subarray(8) })),
    data: boxIn(file, "mdat").subarray(8),
  });
  return stillFile("avif", coded(color), coded(alpha), false);
}

/** The same file from `withAlphaPlane`, with an `ipma` box for each item, as cavif writes them. */
export function withSplitIpma(file) {
  const [meta, iprp, ipma] = ["meta", "iprp", "ipma"].map((type) => file.lastIndexOf(type) - 4);
  const second = ipma + 19 + file[ipma + 18];
  const halves = [file.subarray(ipma + 16, second), file.subarray(second)].map((one) => box("ipma", u32(0, 1), one));
  const properties = box("iprp", file.subarray(iprp + 8, ipma), ...halves);
  return join([file.subarray(0, meta), box("meta", file.subarray(meta + 8, iprp), properties)]);
}

/**
 * Item 1 is the primary picture, and `others` are items 2 and up, with the same data. `references` are
 * `[type, from, ...to]`, and `groups` are `[type, ...items]`.
 */
export function heifItems(still, others, { references = [], groups = [] } = {}) {
  const [brand, codec, setup] = still.includes("av1C") ? ["avif", "av01", "av1C"] : ["heic", "hvc1", "hvcC"];
  const [ftyp, mdat] = [box("ftyp", brand, u32(0), "mif1"), boxIn(still, "mdat")];
  const items = [{}, ...others];
  const each = (part) => join(items.map((item, index) => join(part(index + 1, item))));
  const meta = box(
    "meta",
    u32(0),
    box("hdlr", u32(0, 0), "pict", u32(0, 0, 0), [0]),
    box("pitm", u32(0), u16(1)),
    box(
      "iloc",
      u32(0),
      [0x44, 0],
      u16(items.length),
      each((id) => [u16(id, 0, 1), u32(ftyp.length + 8, mdat.length - 8)]),
    ),
    box(
      "iinf",
      u32(0),
      u16(items.length),
      each((id, { type = codec, hidden = 0 }) => [box("infe", [2, 0, 0, hidden], u16(id, 0), type, [0])]),
    ),
    box("iref", u32(0), ...references.map(([type, from, ...to]) => box(type, u16(from, to.length, ...to)))),
    box(
      "iprp",
      box("ipco", boxIn(still, setup), boxIn(still, "ispe"), box("auxC", u32(0), "urn:mpeg:hevc:2015:auxid:2\0")),
      box(
        "ipma",
        u32(0, items.length),
        each((id, { isDepth }) => [u16(id), isDepth ? [3, 0x81, 2, 3] : [2, 0x81, 2]]),
      ),
    ),
    ...groups.map(([type, ...ids]) => box("grpl", box(type, u32(0, 99, ids.length, ...ids)))),
  );
  return join([ftyp, mdat, meta]);
}
