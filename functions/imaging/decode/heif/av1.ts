/** The colours that an AV1 stream states in its sequence header. Only there is an alpha plane's range told. */
import type { CodePoints } from "../../color/code-points.ts";

export interface StatedColor extends CodePoints {
  readonly isFullRange: boolean;
}

const SEQUENCE_HEADER = 1;

/** It follows a temporal delimiter, and perhaps some metadata. */
const MOST_UNITS = 16;

function sequenceHeaderIn(stream: Buffer): Buffer | undefined {
  for (let [at, unit] = [0, 0]; at < stream.length && unit < MOST_UNITS; unit++) {
    const flags = stream.readUInt8(at);
    at += flags & 4 ? 2 : 1;
    let length = flags & 2 ? 0 : stream.length;
    for (let [scale, more] = [1, flags & 2]; more; scale *= 128) {
      length += (stream.readUInt8(at) & 127) * scale;
      more = stream.readUInt8(at++) & 128;
    }
    if (((flags >> 3) & 15) === SEQUENCE_HEADER) return stream.subarray(at, at + length);
    at += length;
  }
  return undefined;
}

type Bits = (count: number) => number;

function skipOperatingPoints(bits: Bits): void {
  let delayBits = 0;
  if (bits(1)) {
    bits(64); // timing
    if (bits(1)) {
      let zeros = 0;
      while (!bits(1)) zeros++;
      bits(zeros); // ticks a picture
    }
    if (bits(1)) {
      delayBits = bits(5) + 1;
      bits(42); // the rest of the decoder model
    }
  }
  const hasDisplayDelay = bits(1);
  for (let points = bits(5) + 1; points > 0; points--) {
    bits(12); // layers
    if (bits(5) > 7) bits(1); // level and tier
    if (delayBits && bits(1)) bits(2 * delayBits + 1);
    if (hasDisplayDelay && bits(1)) bits(4);
  }
}

function skipInterFrameTools(bits: Bits): void {
  bits(4);
  const hasOrderHint = bits(1);
  if (hasOrderHint) bits(2);
  if ((bits(1) || bits(1)) && !bits(1)) bits(1); // screen content and integer motion
  if (hasOrderHint) bits(3);
}

/** Follows section 5.5 of the AV1 specification. Throws a `RangeError` if the header is short. */
export function av1Color(stream: Buffer): (StatedColor & { readonly matrix: number }) | undefined {
  const header = sequenceHeaderIn(stream);
  if (!header) return undefined;
  let at = 0;
  const bits: Bits = (count) => {
    let value = 0;
    for (const end = at + count; at < end; at++)
      value = 2 * value + ((header.readUInt8(at >> 3) >> (7 - (at & 7))) & 1);
    return value;
  };

  const [profile, , isReduced] = [bits(3), bits(1), bits(1)];
  if (isReduced) bits(5);
  else skipOperatingPoints(bits);
  bits(bits(4) + bits(4) + 2); // the largest frame
  if (!isReduced && bits(1)) bits(7); // frame ids
  bits(3);
  if (!isReduced) skipInterFrameTools(bits);
  bits(3);
  if (bits(1) && profile === 2) bits(1); // depth
  const isGray = profile !== 1 && bits(1) === 1;
  const [primaries, transfer, matrix] = bits(1) ? [bits(8), bits(8), bits(8)] : [2, 2, 2];
  const isRgb = !isGray && primaries === 1 && transfer === 13 && matrix === 0;
  return { primaries, transfer, matrix, isFullRange: isRgb || bits(1) === 1 };
}
