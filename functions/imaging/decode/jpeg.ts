/**
 * libjpeg draws grey where a scan's data stops early, and only warns, as it does of the small faults in many phones'
 * JPEGs. It reports just its first warning. So a file that warns is looked at more closely.
 */
import { randomUUID } from "node:crypto";
import { open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Metadata, SharpOptions } from "sharp";
import { reasonOf } from "../failures.ts";
import { release } from "../memory.ts";
import type { Size } from "../processors/steps.ts";
import { fromSharp, type Samples } from "../raster.ts";
import { load, readHeader } from "./header.ts";
import { hasMoreJpegs } from "./jpeg-pictures.ts";
import { scansOf } from "./jpeg-scans.ts";
import { asFirstPicture, cutOff, type Source, type Warn } from "./source.ts";
import { vipsSource } from "./vips.ts";

/** How far libjpeg reads ahead of what it decodes. */
const READ_AHEAD = Buffer.alloc(8);
const END_MARKER = Buffer.from([0xff, 0xd9]);

/** The share of its rows that a picture may lack and still be accepted. Some cameras drop the last blocks. */
const TOLERATED_LOSS = 1 / 32;

/** Decodes the file that these parts make up. */
type Read = (parts: readonly Buffer[], failOn: SharpOptions["failOn"]) => Promise<Samples>;
type ReadInput = (input: Buffer | string) => Promise<Samples>;

/**
 * libjpeg can decode at half size, but sharp asks for that only from a reduction of 3 up, for fear of odd sides. A phone
 * photo's largest rendition often lies between 2 and 3.
 */
function missesHalving(stored: Size, size: Size): boolean {
  const reduction = Math.min(stored.width / size.width, stored.height / size.height);
  return reduction >= 2 && reduction < 3 && stored.width % 2 === 0 && stored.height % 2 === 0;
}

/** libvips takes a loader's options only after a file's name. This file has none on disk, so a kill leaves nothing. */
async function readHalved(parts: readonly Buffer[], read: ReadInput): Promise<Samples> {
  const path = join(tmpdir(), `renditor-${randomUUID()}`);
  const handle = await open(path, "wx", 0o600);
  try {
    await unlink(path);
    for (const part of parts) await handle.writeFile(part);
    return await read(`/proc/self/fd/${handle.fd}[shrink=2]`);
  } finally {
    await handle.close();
  }
}

async function readJoined(parts: readonly Buffer[], read: ReadInput): Promise<Samples> {
  if (parts.length === 1 && parts[0]) return read(parts[0]);
  const joined = Buffer.concat(parts);
  const samples = await read(joined);
  release(joined.buffer);
  return samples;
}

const isJpegFault = (error: unknown) => /VipsJpeg/.test(reasonOf(error));
const endsEarly = (error: unknown) => /premature end/i.test(reasonOf(error));

/** The share of the rows, from the bottom, that are all of one colour. */
async function blankShare(file: Buffer, stored: Size): Promise<number> {
  const [width, height] = [16, Math.min(stored.height, 256)];
  const { data } = await fromSharp(load("jpeg", file).resize(width, height, { fit: "fill", kernel: "linear" }));
  const last = data.subarray(-3);
  return 1 - Math.ceil((data.findLastIndex((level, at) => level !== last[at % 3]) + 1) / (3 * width)) / height;
}

async function readOneScan(file: Buffer, stored: Size, read: Read, warn: Warn): Promise<Samples> {
  const { firstEnd, isArithmetic } = scansOf(file);
  // Arithmetic coding leaves out the zeros at its end, so its data can't be told to be short.
  if (isArithmetic) return read([file, READ_AHEAD], "error");
  try {
    // With no marker to stop at, a decoder that is short of data runs into the end of the file, which is an error.
    return await read([file.subarray(0, firstEnd), READ_AHEAD], "error");
  } catch (error) {
    if (!endsEarly(error)) throw error;
  }
  if ((await blankShare(file, stored)) > TOLERATED_LOSS) throw cutOff("jpeg");
  warn("The JPEG file's data is incomplete, so the bottom edge of the picture may be grey.");
  return read([file], "error");
}

async function readManyScans(file: Buffer, read: Read, warn: Warn): Promise<Samples> {
  const { lastEnd, hasEndMarker, areComplete } = scansOf(file);
  if (!hasEndMarker && !areComplete) throw cutOff("jpeg");
  const parts = hasEndMarker ? [file] : [file.subarray(0, lastEnd), END_MARKER];
  if (!areComplete) warn("The JPEG file's last scans are missing, so the picture may be blurred or incomplete.");
  return read(parts, "warning").catch((error) => {
    if (endsEarly(error)) throw cutOff("jpeg");
    return read(parts, "error");
  });
}

/** libvips looks for warnings before each eight rows, so it misses those in the last eight, of up to 64 stored ones. */
const missesLittle = (stored: Size, size: Size) => Math.min(64 / stored.height, 8 / size.height) <= TOLERATED_LOSS;

async function readChecked(file: Buffer, header: Metadata, size: Size, read: Read, warn: Warn): Promise<Samples> {
  if (header.isProgressive) return readManyScans(file, read, warn);
  const flawless = missesLittle(header, size) && (await read([file], "warning").catch(() => undefined));
  return flawless || readOneScan(file, header, read, warn);
}

export async function openJpeg(file: Buffer): Promise<Source> {
  const header = await readHeader("jpeg", file);
  const source = vipsSource("jpeg", file, header, {
    read({ size, open, take, warn }) {
      const read: Read = (parts, failOn) => {
        const readInput: ReadInput = (input) => take(open(input, { failOn }));
        if (process.platform !== "linux" || !missesHalving(header, size)) return readJoined(parts, readInput);
        // If it isn't the file that stops the short cut, but a full disk or the like, the usual way still works.
        return readHalved(parts, readInput).catch((error) =>
          isJpegFault(error) ? Promise.reject(error) : readJoined(parts, readInput),
        );
      };
      return readChecked(file, header, size, read, warn);
    },
  });
  return hasMoreJpegs(file) ? asFirstPicture(source) : source;
}
