/** EXIF is written anew from the tags that are known to be harmless, so no stray byte of a position survives. */
import { bytesWithoutCoordinates } from "./coordinates.ts";
import { type Directory, type IfdEntry, readTiff, short, type Tags } from "./ifd.ts";

const ORIENTATION = 0x0112;
const COLOR_SPACE = 0xa001;

const DESCRIPTIVE = new Set([
  0x010d, // DocumentName
  0x010e, // ImageDescription
  0x010f, // Make
  0x0110, // Model
  0x011a, // XResolution
  0x011b, // YResolution
  0x0128, // ResolutionUnit
  0x0131, // Software
  0x0132, // DateTime
  0x013b, // Artist
  0x013c, // HostComputer
  0x4746, // Rating
  0x4749, // RatingPercent
  0x8298, // Copyright
  0x9c9b, // XPTitle
  0x9c9c, // XPComment
  0x9c9d, // XPAuthor
  0x9c9e, // XPKeywords
  0x9c9f, // XPSubject
]);

/** The ranges of the standard's tags for a shot. Between them lie the ones that must go, as noted. */
const OF_THE_SHOT: readonly (readonly [first: number, last: number])[] = [
  [0x829a, 0x829d],
  [0x8822, 0x8824], // then the GPS directory
  [0x8827, 0x8835],
  [0x9000, 0x9012], // then the original's compression
  [0x9201, 0x920a], // then the subject's place in the frame, and the maker's notes, which may hold a position
  [0x9286, 0x9292],
  [0xa000, 0xa000], // then the original's colour space and size
  [0xa20b, 0xa210],
  [0xa215, 0xa217],
  [0xa300, 0xa301],
  [0xa401, 0xa40a],
  [0xa40c, 0xa43c],
];

/** A JPEG segment holds 64 KB in all. */
const LONGEST_VALUE = 16 * 1024;

/** Bytes, ASCII, undefined and UTF-8. */
const TEXT_TYPES = [1, 2, 7, 129];
const USER_COMMENT = 0x9286;
const isWindowsText = (tag: number) => tag >= 0x9c9b && tag <= 0x9c9f;

/** An entry's bytes, less any coordinates in its text. */
function harmlessValue(tag: number, { type, value }: IfdEntry): Buffer {
  if (tag === USER_COMMENT) {
    // After the name of its encoding, it may be UTF-16 in either byte order. So it is kept or dropped whole.
    const text = Buffer.from(value.subarray(type === 7 ? 8 : 0).filter((byte) => byte !== 0));
    return bytesWithoutCoordinates(text) === text ? value : Buffer.of();
  }
  if (!TEXT_TYPES.includes(type)) return value;
  return bytesWithoutCoordinates(value, isWindowsText(tag) ? "utf16le" : undefined);
}

function filtered(directory: Directory | undefined, keeps: (tag: number) => boolean): Map<number, IfdEntry> {
  const kept = new Map<number, IfdEntry>();
  for (const [tag, entry] of directory ?? []) {
    const value = keeps(tag) && entry.value.length <= LONGEST_VALUE ? harmlessValue(tag, entry) : undefined;
    if (value?.length) kept.set(tag, { ...entry, value });
  }
  return kept;
}

/** The tags that hold for a rendition, which is upright and in sRGB. The embedded preview is left behind too. */
export function keptExif(exif: Buffer): Tags | undefined {
  const tags = readTiff(exif.toString("latin1", 0, 4) === "Exif" ? exif.subarray(6) : exif);
  const main = filtered(tags?.main, (tag) => DESCRIPTIVE.has(tag));
  const photo = filtered(tags?.photo, (tag) => OF_THE_SHOT.some(([first, last]) => tag >= first && tag <= last));
  if (main.size + photo.size === 0) return undefined;
  return { main: main.set(ORIENTATION, short(1)), photo: photo.set(COLOR_SPACE, short(1)) };
}
