/**
 * Writes a lossy animated WebP from stills. libwebp's own animation encoder skips what changes little from one frame to
 * the next, so a fade never reaches some blocks. Here only what is exactly the same is skipped.
 */
import { isOpaque } from "./alpha.ts";
import type { Timing } from "./decode/source.ts";
import { asPlayed } from "./gif-timing.ts";
import { release } from "./memory.ts";
import type { Region } from "./processors/steps.ts";
import { cropped, frameOf, type Raster, withChannels } from "./raster.ts";
import { asBuffer } from "./sniff.ts";

/** The side of a macroblock. */
const BLOCK = 16;
const LONGEST_DELAY = 0xffffff;
const [HAS_ANIMATION, HAS_XMP, HAS_EXIF, HAS_ALPHA] = [2, 4, 8, 16];
const REPLACES = 2;

function little(bytes: number, ...values: number[]): Buffer {
  const numbers = Buffer.alloc(bytes * values.length);
  for (const [index, value] of values.entries()) numbers.writeUIntLE(value, index * bytes, bytes);
  return numbers;
}

function chunk(type: string, parts: readonly Buffer[]): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return Buffer.concat([Buffer.from(type), little(4, length), ...parts, Buffer.alloc(length % 2)]);
}

/** A still's chunks of these types, with their headers. */
function chunksOf(still: Buffer, ...types: string[]): Buffer[] {
  const chunks: Buffer[] = [];
  for (let at = 12; at < still.length; ) {
    const end = at + 8 + 2 * Math.ceil(still.readUInt32LE(at + 4) / 2);
    if (types.includes(still.toString("latin1", at, at + 4))) chunks.push(still.subarray(at, end));
    at = end;
  }
  return chunks;
}

function blocksOf({ width, height }: Raster): Region[] {
  const blocks: Region[] = [];
  for (let top = 0; top < height; top += BLOCK) {
    for (let left = 0; left < width; left += BLOCK) {
      blocks.push({ left, top, width: Math.min(BLOCK, width - left), height: Math.min(BLOCK, height - top) });
    }
  }
  return blocks;
}

function differs(frame: Raster, before: Raster, { left, top, width, height }: Region): boolean {
  for (let y = top; y < top + height; y++) {
    const start = (y * frame.width + left) * frame.channels;
    const end = start + width * frame.channels;
    for (let at = start; at < end; at++) if (frame.data[at] !== before.data[at]) return true;
  }
  return false;
}

function boundsOf(blocks: readonly Region[]): Region {
  let [left, top, right, bottom] = [Infinity, Infinity, 0, 0];
  for (const block of blocks) {
    [left, top] = [Math.min(left, block.left), Math.min(top, block.top)];
    [right, bottom] = [Math.max(right, block.left + block.width), Math.max(bottom, block.top + block.height)];
  }
  return { left, top, width: right - left, height: bottom - top };
}

/** Makes a block transparent, and flat so that it takes no bytes. Its colour bleeds into its neighbours' edges. */
function hide(patch: Raster, block: Region): void {
  const { data } = cropped(patch, block);
  const sums = [0, 0, 0];
  for (let at = 0; at < data.length; at++) if (at % 4 < 3) sums[at % 4] = (sums[at % 4] ?? 0) + (data[at] ?? 0);
  const mean = Buffer.of(...sums.map((sum) => Math.round((4 * sum) / data.length)), 0);
  const bytes = asBuffer(patch.data);
  for (let y = block.top; y < block.top + block.height; y++) {
    const start = 4 * (y * patch.width + block.left);
    bytes.fill(mean, start, start + 4 * block.width);
  }
}

interface Patch extends Region {
  readonly pixels: Raster;
  /** Whether the frame before shows through it. */
  readonly blends: boolean;
}

/** What must be drawn on the frame before, if anything. */
function patchOf(frame: Raster, before: Raster | undefined, blocks: readonly Region[]): Patch | undefined {
  const changed = new Set(before ? blocks.filter((block) => differs(frame, before, block)) : blocks);
  if (changed.size === 0) return undefined;
  const region = boundsOf([...changed]);
  const whole = cropped(frame, region);
  const same = blocks
    .filter((block) => !changed.has(block))
    .map((block) => ({ ...block, left: block.left - region.left, top: block.top - region.top }))
    .filter(({ left, top }) => left >= 0 && top >= 0 && left < region.width && top < region.height);
  // Blending can't make a pixel more transparent than it was.
  const blends = same.length > 0 && (whole.channels === 3 || isOpaque(whole.data));
  if (!blends) return { ...region, pixels: whole, blends };
  const pixels = withChannels(whole, 4);
  release(whole.data.buffer);
  for (const block of same) hide(pixels, block);
  return { ...region, pixels, blends };
}

/** Gives a still WebP. With `exact`, it keeps the colours of transparent pixels. The first one has the metadata. */
type EncodeStill = (pixels: Raster, how: { isFirst: boolean; exact: boolean }) => Promise<Buffer>;

export async function animatedWebp(raster: Raster, timing: Timing, encodeStill: EncodeStill): Promise<Buffer> {
  const blocks = blocksOf(raster);
  const frames: (Omit<Patch, "pixels"> & { still: Buffer; delay: number })[] = [];
  for (let index = 0; index < raster.frames; index++) {
    const patch = patchOf(frameOf(raster, index), index > 0 ? frameOf(raster, index - 1) : undefined, blocks);
    if (patch) {
      const { pixels, ...place } = patch;
      const still = await encodeStill(pixels, { isFirst: index === 0, exact: patch.blends });
      frames.push({ ...place, still, delay: 0 });
      release(pixels.data.buffer);
    }
    const last = frames.at(-1);
    if (last) last.delay = Math.min(LONGEST_DELAY, last.delay + asPlayed(timing.delay[index] ?? 0));
  }

  const all = (type: string) => frames.flatMap(({ still }) => chunksOf(still, type));
  const flagFor = (type: string, flag: number) => (all(type).length > 0 ? flag : 0);
  const flags = HAS_ANIMATION | flagFor("ALPH", HAS_ALPHA) | flagFor("EXIF", HAS_EXIF) | flagFor("XMP ", HAS_XMP);
  return chunk("RIFF", [
    Buffer.from("WEBP"),
    chunk("VP8X", [little(4, flags), little(3, raster.width - 1, raster.height - 1)]),
    chunk("ANIM", [little(4, 0), little(2, timing.loop)]),
    ...frames.map(({ left, top, width, height, delay, blends, still }) =>
      chunk("ANMF", [
        little(3, left / 2, top / 2, width - 1, height - 1, delay),
        Buffer.of(blends ? 0 : REPLACES),
        ...chunksOf(still, "ALPH", "VP8 "),
      ]),
    ),
    ...all("EXIF"),
    ...all("XMP "),
  ]);
}
