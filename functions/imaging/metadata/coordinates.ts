/** Coordinates that are written as text, in keywords, captions and comments. */
import { isUtf8 } from "node:buffer";

// Every repeat is bounded, since the text is the uploader's.
const NUMBER = String.raw`[-+−]?\d{1,5}(?:[.,]\d{1,20})?`;
const FRACTION = String.raw`\d{1,3}[.,]\d{2,20}`;
const PRECISE = String.raw`[-+−]?\d{1,3}\.\d{4,20}°?`;
const MINUTES = String.raw`\d{1,3} ?(?:[°º]|deg) ?${NUMBER} ?['′’](?: ?${NUMBER} ?(?:["″”]|''))?`;
const AXIS = "(?:gps ?)?(?:lat(?:itude)?|lng|lon|long(?:itude)?|alt(?:itude)?)";

const FORMS = [
  // Flickr's machine tags, geo:lat=32.42, and RFC 5870's links, geo:32.42,28.61
  String.raw`\bgeo:(?:${AXIS}|ele\w{0,6}|\w{0,3}hash|point|pos\w{0,5}|coord\w{0,6}) ?= ?(?:"[^"]{0,99}"|[^\s;,\0]{1,99}(?:,${NUMBER}){0,2})`,
  String.raw`\bgeo:${NUMBER}(?:,${NUMBER}){1,2}`,
  // 32°25'19"N, 32.42° N, N32.4219 and XMP's 32,25.32N
  String.raw`(?:\b[NSEW] ?)?${MINUTES}(?: ?[NSEW]\b)?`,
  String.raw`\b(?:${FRACTION} ?° ?|${PRECISE} ?|\d{1,3},\d{1,2}\.\d{1,20})[NSEW]\b|\b[NSEW] ?${PRECISE}`,
  // Latitude: 32.42, and a map's mlat=32.42
  String.raw`\b(?:\w{1,20}:)?m?${AXIS}(?:(?: ?[=:|] ?| )[-+−]?${FRACTION}|=${NUMBER})`,
  // 32.4219, 28.6134 and ISO 6709's +32.4219+028.6134. Editors list their settings so too, as fractions of one.
  String.raw`(?<![\d.])(?![-+]?0\.\d{1,20}[, ]{1,2}[-+]?0\.)${PRECISE}(?:[,;/ ]{1,3}|%2C|(?=[-+]))${PRECISE}`,
  String.raw`\bgps:? ?[-+−]?${FRACTION}[,;/ ]{1,3}${NUMBER}`,
];

/** With the separator that follows it in a list of keywords. */
const COORDINATES = new RegExp(`(?:${FORMS.join("|")})(?:[;,] ?)?`, "gi");

/** Gives the same text if it has none, and an empty one if it has nothing else. */
export function withoutCoordinates(text: string): string {
  const rest = text.replace(COORDINATES, "");
  return rest === text || /[\p{L}\p{N}]/u.test(rest) ? rest : "";
}

/** EXIF and IPTC hold UTF-8 or a legacy encoding, whatever they declare. */
export function bytesWithoutCoordinates(
  bytes: Buffer,
  encoding: BufferEncoding = isUtf8(bytes) ? "utf8" : "latin1",
): Buffer {
  const text = bytes.toString(encoding);
  const rest = withoutCoordinates(text);
  return rest === text ? bytes : Buffer.from(rest, encoding);
}

const IPTC_HEADER_BYTES = 5;

/** Ends at a dataset that is cut off or in the long form, which is for previews. */
export function iptcWithoutCoordinates(records: Buffer): Buffer | undefined {
  const parts: Buffer[] = [];
  for (let at = 0; at + IPTC_HEADER_BYTES <= records.length && records[at] === 0x1c; ) {
    const length = records.readUInt16BE(at + 3);
    const end = at + IPTC_HEADER_BYTES + length;
    if (length >= 0x8000 || end > records.length) break;
    const value = bytesWithoutCoordinates(records.subarray(end - length, end));
    if (value.length > 0) parts.push(records.subarray(at, at + 3), Buffer.of(value.length >> 8, value.length), value);
    at = end;
  }
  return parts.length > 0 ? Buffer.concat(parts) : undefined;
}
