/** Puts a source's metadata in a rendition. sharp takes XMP as it is, but EXIF only as ASCII text, and no IPTC. */
import type { Sharp } from "sharp";
import type { OutputFormat } from "../../specs/formats.ts";
import { chunkBytes } from "../decode/png-chunks.ts";
import type { RawMetadata } from "../decode/source.ts";
import { iptcWithoutCoordinates } from "./coordinates.ts";
import { exifCredit, iptcCredit, xmpCredit } from "./copyright.ts";
import { keptExif } from "./exif.ts";
import { readTiff, type Tags, writeTiff } from "./ifd.ts";
import { asPhotoshopBlock, keptIptc } from "./iptc.ts";
import { keptXmp } from "./xmp.ts";

interface Kept {
  readonly exif?: Tags;
  readonly iptc?: Buffer;
}

const inserted = (file: Buffer, at: number, parts: readonly Buffer[]) =>
  Buffer.concat([file.subarray(0, at), ...parts, file.subarray(at)]);

function jpegSegment(marker: number, body: Buffer): Buffer[] {
  const length = body.length + 2;
  return length > 0xffff ? [] : [Buffer.from([0xff, marker, length >> 8, length & 0xff]), body];
}

async function inJpeg(image: Sharp, { exif, iptc }: Kept): Promise<Buffer> {
  const file = await image.toBuffer();
  const afterJfif = file[3] === 0xe0 ? 4 + file.readUInt16BE(4) : 2;
  return inserted(file, afterJfif, [
    ...(exif ? jpegSegment(0xe1, Buffer.concat([Buffer.from("Exif\0\0"), writeTiff(exif)])) : []),
    ...(iptc ? jpegSegment(0xed, asPhotoshopBlock(iptc)) : []),
  ]);
}

const AFTER_PNG_HEADER = 33;

async function inPng(image: Sharp, { exif }: Kept): Promise<Buffer> {
  const file = await image.toBuffer();
  if (!exif) return file;
  return inserted(file, AFTER_PNG_HEADER, [chunkBytes({ type: "eXIf", body: writeTiff(exif) })]);
}

const IPTC_TAG = 33723;

async function inTiff(image: Sharp, { exif, iptc }: Kept): Promise<Buffer> {
  const file = await image.toBuffer();
  const own = readTiff(file);
  if (!own) return file;
  const main = new Map([...own.main, ...(exif?.main ?? [])]);
  if (iptc) main.set(IPTC_TAG, { type: 7, value: iptc });
  return writeTiff({ main, photo: exif?.photo }, file.subarray(8));
}

const FILLER = "Room for EXIF.";

/** These containers hold lengths and offsets all over, so the encoder is made to leave room, which is then filled. */
async function inReservedRoom(image: Sharp, { exif }: Kept): Promise<Buffer> {
  if (!exif) return image.toBuffer();
  const block = writeTiff(exif);
  const filler = FILLER.padEnd(block.length, ".");
  const file = await image.withExif({ IFD0: { ImageDescription: filler } }).toBuffer();
  const fillerAt = file.indexOf(filler);
  const start = Math.max(file.lastIndexOf("II*\0", fillerAt), file.lastIndexOf("MM\0*", fillerAt));
  if (fillerAt < 0 || start < 0) throw new Error("the encoder left no room for EXIF");
  block.copy(file.fill(0, start, fillerAt + filler.length), start);
  return file;
}

const WRITERS: Record<OutputFormat, (image: Sharp, kept: Kept) => Promise<Buffer>> = {
  jpeg: inJpeg,
  png: inPng,
  tiff: inTiff,
  webp: inReservedRoom,
  avif: inReservedRoom,
  gif: (image) => image.toBuffer(),
};

/** A source's metadata, and how much of it a spec keeps. */
export type MetadataToKeep = RawMetadata & { readonly onlyCopyright: boolean };

function keptOf(raw: MetadataToKeep): Kept & { xmp?: string } {
  const exif = raw.exif && keptExif(raw.exif);
  const records = raw.iptc && keptIptc(raw.iptc);
  const iptc = records && iptcWithoutCoordinates(records);
  const xmp = raw.xmp && keptXmp(raw.xmp);
  if (!raw.onlyCopyright) return { exif, iptc, xmp };
  return { exif: exif && exifCredit(exif), iptc: iptc && iptcCredit(iptc), xmp: xmp && xmpCredit(xmp) };
}

export function encodeWithMetadata(image: Sharp, format: OutputFormat, raw: MetadataToKeep): Promise<Buffer> {
  const { xmp, ...kept } = keptOf(raw);
  return WRITERS[format](xmp ? image.withXmp(xmp) : image, kept);
}
