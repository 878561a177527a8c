/** Applies an RGB profile, through libvips's Little CMS. */
import { createHash } from "node:crypto";
import sharp from "sharp";
import { release } from "../memory.ts";
import { type IfdEntry, long, short, writeTiff } from "../metadata/ifd.ts";
import { fromSharp, type Raster, type Samples } from "../raster.ts";

const PIXELS_AT = 8;

/** sharp takes a profile only from a file, so the pixels go in as an uncompressed TIFF. A damaged profile is ignored. */
export function applyProfile(
  { width, height, channels, data }: Omit<Samples, "frames">,
  profile: Buffer,
): Promise<Raster> {
  const tags = new Map<number, IfdEntry>([
    [256, long(width)],
    [257, long(height)],
    [258, short(8 * data.BYTES_PER_ELEMENT)],
    [262, short(2)], // RGB
    [273, long(PIXELS_AT)],
    [277, short(channels)],
    [279, long(data.byteLength)],
    [34675, { type: 7, value: profile }],
  ]);
  if (channels === 4) tags.set(338, short(2)); // alpha, not premultiplied
  const file = writeTiff({ main: tags }, new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
  return fromSharp(sharp(file, { failOn: "error", limitInputPixels: false, unlimited: true })).finally(() =>
    release(file.buffer),
  );
}

const LEVELS = [0, 12, 40, 90, 150, 210, 255];
const SWATCHES = Uint8ClampedArray.from(LEVELS.flatMap((r) => LEVELS.flatMap((g) => LEVELS.flatMap((b) => [r, g, b]))));

/** By the profile's hash. Most uploads carry one of a handful. */
const verdicts = new Map<string, boolean>();
const MOST_VERDICTS = 100;

/** Whether converting from an RGB profile changes nothing. sRGB has many spellings, so it is tried on swatches. */
export async function isSrgb(profile: Buffer): Promise<boolean> {
  const hash = createHash("sha256").update(profile).digest("base64");
  let verdict = verdicts.get(hash);
  if (verdict === undefined) {
    const { data } = await applyProfile(
      { width: SWATCHES.length / 3, height: 1, channels: 3, data: SWATCHES },
      profile,
    );
    verdict = data.every((level, at) => Math.abs(level - (SWATCHES[at] ?? 0)) <= 1);
    if (verdicts.size >= MOST_VERDICTS) verdicts.clear();
    verdicts.set(hash, verdict);
  }
  return verdict;
}
