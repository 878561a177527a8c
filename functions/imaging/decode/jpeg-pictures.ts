/** The Multi-Picture Format index (CIPA DC-007), which lists the JPEGs that follow the first one in a file. */
import { tiffReader } from "../metadata/ifd.ts";
import { FRAMES, leadingSegments, type Segment } from "./jpeg-scans.ts";

const [APP1, APP2] = [0xe1, 0xe2];
const [ENTRIES_TAG, ENTRY_BYTES] = [0xb002, 16];

/** The classes of entry that are pictures: a stereo, panorama or multi-angle frame, a primary, an unedited original. */
const PICTURE_CLASSES = [2, 3, 4];
const UNDEFINED_CLASS = 0;

/** Entries may all point at the same bytes, so the file's size is no bound on the work. */
const [MOST_ENTRIES, MOST_HEADER_BYTES] = [32, 256 * 1024];

/** What Apple's, Adobe's and Google's XMP and ISO's segment call a gain map, a depth map or a matte. */
const MAP_NAMES = /AuxiliaryImageType|gain-?map|depthmap|Semantic="Depth"|iso:ts:21496/i;

const namesMap = ({ code, body }: Segment) =>
  (code === APP1 || code === APP2) && MAP_NAMES.test(body.toString("latin1"));

function frameOf(segments: readonly Segment[]) {
  const body = segments.find(({ code, body }) => FRAMES.includes(code) && body.length > 5)?.body;
  return body && { height: body.readUInt16BE(1), width: body.readUInt16BE(3), channels: body.readUInt8(5) };
}

/** Bursts leave an entry's class undefined, and so do phones' maps. A map is named, or grey, or a reduced copy. */
function isIndependent(other: readonly Segment[], first: readonly Segment[]): boolean {
  const [frame, main] = [frameOf(other), frameOf(first)];
  if (!frame || !main || frame.channels < Math.min(main.channels, 3)) return false;
  const scale = frame.width / main.width;
  const isReduced = scale < 1 && Math.abs(frame.height / main.height / scale - 1) < 0.02;
  return !isReduced && !other.some(namesMap);
}

export function hasMoreJpegs(file: Buffer): boolean {
  const first = leadingSegments(file);
  const index = first
    .find(({ code, body }) => code === APP2 && body.toString("latin1", 0, 4) === "MPF\0")
    ?.body.subarray(4);
  const reader = index && tiffReader(index);
  const list = reader?.directoryAt(reader.first).entries.get(ENTRIES_TAG)?.value;
  if (!index || !list) return false;
  const number = (at: number) =>
    index.toString("latin1", 0, 2) === "II" ? list.readUInt32LE(at) : list.readUInt32BE(at);
  for (let at = ENTRY_BYTES; at + ENTRY_BYTES <= Math.min(list.length, MOST_ENTRIES * ENTRY_BYTES); at += ENTRY_BYTES) {
    const [kind, start] = [(number(at) >> 16) & 0xff, index.byteOffset - file.byteOffset + number(at + 8)];
    const other = file.subarray(start, start + MOST_HEADER_BYTES);
    // Editors drop the other pictures and leave the index.
    if (other.toString("hex", 0, 2) !== "ffd8") continue;
    if (PICTURE_CLASSES.includes(kind)) return true;
    if (kind === UNDEFINED_CLASS && isIndependent(leadingSegments(other), first)) return true;
  }
  return false;
}
