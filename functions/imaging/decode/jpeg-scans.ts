/** Walks a JPEG's markers, to tell where its picture ends and whether all its scans are there. */

const [START_OF_SCAN, END_OF_IMAGE] = [0xda, 0xd9];
const PROGRESSIVE_FRAMES = [0xc2, 0xca];
export const FRAMES = [0xc0, 0xc1, 0xc9, ...PROGRESSIVE_FRAMES];

/** An escaped byte, padding and the restart markers, none of which has a segment or ends a scan. */
const isWithinScan = (code: number) => code <= 1 || code === 0xff || (code >= 0xd0 && code <= 0xd7);

function nextMarker(file: Buffer, from: number): number {
  let at = file.indexOf(0xff, from);
  while (at >= 0 && isWithinScan(file[at + 1] ?? 0)) at = file.indexOf(0xff, at + 1);
  return at < 0 ? file.length : at;
}

export interface Segment {
  readonly code: number;
  readonly body: Buffer;
}

/** Far more than the longest profile and XMP are split into. */
const MOST_SEGMENTS = 1000;

/** The segments before the first scan. */
export function leadingSegments(file: Buffer): Segment[] {
  const segments: Segment[] = [];
  for (let at = nextMarker(file, 2); at + 4 <= file.length && segments.length < MOST_SEGMENTS; ) {
    const [code, end] = [file[at + 1] ?? 0, at + 2 + file.readUInt16BE(at + 2)];
    if (code === START_OF_SCAN) break;
    segments.push({ code, body: file.subarray(at + 4, end) });
    at = nextMarker(file, end);
  }
  return segments;
}

export interface Scans {
  /** Where the data of the first scan ends. */
  readonly firstEnd: number;
  /** Where the data of the last scan ends. */
  readonly lastEnd: number;
  readonly isArithmetic: boolean;
  readonly hasEndMarker: boolean;
  /** Whether the scans bring every coefficient of every component to its full precision. */
  readonly areComplete: boolean;
}

export function scansOf(file: Buffer): Scans {
  const ends: number[] = [];
  /** By component and coefficient. */
  const finished = new Set<number>();
  let [components, frame] = [0, 0];
  let at = nextMarker(file, 2);
  while (at + 4 <= file.length && file[at + 1] !== END_OF_IMAGE) {
    const [code, end] = [file[at + 1] ?? 0, at + 2 + file.readUInt16BE(at + 2)];
    const body = file.subarray(at + 4, end);
    at = nextMarker(file, end);
    if (FRAMES.includes(code)) [components, frame] = [body[5] ?? 0, code];
    if (code !== START_OF_SCAN) continue;
    ends[Math.min(ends.length, 1)] = at;
    const count = Math.min(body[0] ?? 0, 4);
    const [first = 0, last = 0, precision = 0] = PROGRESSIVE_FRAMES.includes(frame)
      ? body.subarray(1 + 2 * count)
      : [0, 63, 0];
    for (let index = 0; index < count && (precision & 15) === 0; index++) {
      for (let place = first; place <= Math.min(last, 63); place++)
        finished.add(64 * (body[1 + 2 * index] ?? 0) + place);
    }
  }
  return {
    firstEnd: ends[0] ?? file.length,
    lastEnd: ends.at(-1) ?? file.length,
    isArithmetic: frame >= 0xc9,
    hasEndMarker: file[at + 1] === END_OF_IMAGE,
    areComplete: finished.size >= 64 * components,
  };
}
