/** Reads and writes the directories of tags that both TIFF files and EXIF are made of. */

export interface IfdEntry {
  /** TIFF's number for the type of its values. */
  readonly type: number;
  /** Little-endian. */
  readonly value: Buffer;
}

export type Directory = ReadonlyMap<number, IfdEntry>;

export interface Tags {
  readonly main: Directory;
  /** The Exif directory, which describes the shot. */
  readonly photo?: Directory;
}

const PHOTO_POINTER = 0x8769;
const HEADER_BYTES = 8;
const ENTRY_BYTES = 12;

/** The bytes in one value, by type. A rational, 5 or 10, is two numbers of four bytes. */
const VALUE_BYTES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const UTF_8 = 129;
const valueBytes = (type: number) => (type === UTF_8 ? 1 : (VALUE_BYTES[type] ?? 0));

/** Entries may all point at the same bytes, so the file's size is no bound on theirs. */
const MOST_BYTES_READ = 4 * 1024 * 1024;

export const short = (number: number): IfdEntry => ({ type: 3, value: Buffer.from(Uint16Array.of(number).buffer) });
export const long = (number: number): IfdEntry => ({ type: 4, value: Buffer.from(Uint32Array.of(number).buffer) });

function swapped(value: Buffer, type: number): Buffer {
  const size = type === 5 || type === 10 ? 4 : valueBytes(type);
  if (size === 1) return value;
  return Buffer.from(value)[size === 2 ? "swap16" : size === 4 ? "swap32" : "swap64"]();
}

/** An entry's values, if they are whole numbers with no sign. */
export function numbersOf(entry: IfdEntry | undefined): number[] {
  if (!entry || ![1, 3, 4, 13, 16, 18].includes(entry.type)) return [];
  const size = valueBytes(entry.type);
  return Array.from({ length: entry.value.length / size }, (_, at) =>
    entry.value.readUIntLE(at * size, Math.min(size, 6)),
  );
}

export interface TiffReader {
  readonly isBig: boolean;
  /** Where the first directory is. */
  readonly first: number;
  /** Leaves out entries that are damaged. `next` is where the following page's directory is, or 0. */
  directoryAt(start: number): { entries: Directory; next: number; isCutOff: boolean };
}

/** Gives nothing for what is neither a classic TIFF structure nor a BigTIFF. */
export function tiffReader(tiff: Buffer): TiffReader | undefined {
  const magic = tiff.toString("hex", 0, 4);
  if (tiff.length < HEADER_BYTES || !/^(49492[ab]00|4d4d002[ab])/.test(magic)) return undefined;
  const [isLittle, isBig] = [magic.startsWith("49"), magic.includes("2b")];
  const [countBytes, offsetBytes] = isBig ? [8, 8] : [2, 4];
  const entryBytes = 4 + 2 * offsetBytes;
  let allowance = MOST_BYTES_READ;

  function number(at: number, bytes: number): number {
    if (at + bytes > tiff.length) return 0;
    if (bytes === 8) return Number(isLittle ? tiff.readBigUInt64LE(at) : tiff.readBigUInt64BE(at));
    return isLittle ? tiff.readUIntLE(at, bytes) : tiff.readUIntBE(at, bytes);
  }

  function directoryAt(start: number) {
    const entries = new Map<number, IfdEntry>();
    const end = Math.min(tiff.length, start + countBytes + Math.min(number(start, countBytes), 0xffff) * entryBytes);
    let isCutOff = end + offsetBytes > tiff.length;
    for (let at = start + countBytes; at + entryBytes <= end; at += entryBytes) {
      const [tag, type, valueAt] = [number(at, 2), number(at + 2, 2), at + 4 + offsetBytes];
      const length = number(at + 4, offsetBytes) * valueBytes(type);
      const isInline = length <= offsetBytes;
      const from = isInline ? valueAt : number(valueAt, offsetBytes);
      isCutOff ||= from + length > tiff.length;
      if (length === 0 || (!isInline && length > allowance) || from + length > tiff.length || entries.has(tag))
        continue;
      if (!isInline) allowance -= length;
      const value = tiff.subarray(from, from + length);
      entries.set(tag, { type, value: isLittle ? value : swapped(value, type) });
    }
    return { entries, next: number(end, offsetBytes), isCutOff };
  }

  return { isBig, first: number(offsetBytes, offsetBytes), directoryAt };
}

/** Gives nothing for what isn't a classic TIFF structure, which is all that `writeTiff` can write. */
export function readTiff(tiff: Buffer): Tags | undefined {
  const reader = tiffReader(tiff);
  if (!reader || reader.isBig) return undefined;
  const main = reader.directoryAt(reader.first).entries;
  const pointer = main.get(PHOTO_POINTER)?.value;
  return { main, photo: pointer?.length === 4 ? reader.directoryAt(pointer.readUInt32LE()).entries : undefined };
}

const padding = (length: number) => Buffer.alloc(length % 2);

function writeDirectory(directory: Directory, start: number): Buffer {
  const table = Buffer.alloc(2 + directory.size * ENTRY_BYTES + 4);
  table.writeUInt16LE(directory.size);
  const parts: Buffer[] = [table];
  let [at, free] = [2, start + table.length];
  for (const [tag, { type, value }] of [...directory].sort(([a], [b]) => a - b)) {
    table.writeUInt16LE(tag, at);
    table.writeUInt16LE(type, at + 2);
    table.writeUInt32LE(value.length / valueBytes(type), at + 4);
    if (value.length <= 4) {
      value.copy(table, at + 8);
    } else {
      table.writeUInt32LE(free, at + 8);
      parts.push(value, padding(value.length));
      free += value.length + (value.length % 2);
    }
    at += ENTRY_BYTES;
  }
  return Buffer.concat(parts);
}

/** @param content follows the header, at offset 8, where tags can point to it */
export function writeTiff({ main, photo }: Tags, content: Uint8Array = new Uint8Array()): Buffer {
  const photoAt = HEADER_BYTES + content.length + (content.length % 2);
  const photoBytes = photo ? writeDirectory(photo, photoAt) : Buffer.alloc(0);
  const mainAt = photoAt + photoBytes.length;
  const mainBytes = writeDirectory(photo ? new Map(main).set(PHOTO_POINTER, long(photoAt)) : main, mainAt);
  const header = [Buffer.from("II*\0"), long(mainAt).value];
  return Buffer.concat([...header, content, padding(content.length), photoBytes, mainBytes]);
}
