/** Takes the position out of XMP, and with it all that is only true of the original file. */
import sax from "sax";
import { withoutCoordinates } from "./coordinates.ts";

/** By any vendor's name: `exif:GPSLatitude`, `drone-dji:GpsLongtitude`, `dwc:decimalLatitude`, `geo:lat`. */
const POSITION =
  /gps|latitude|longt?itude|altitude|coordinates|geoloc|geohash|iso6709|^geo(rss)?:|:(lat|lon|long|lng)$/i;

/** Its orientation, size and colour space, and pictures or videos that are embedded in it or appended to it. */
const OF_THE_ORIGINAL = [
  /:(Orientation|ImageWidth|ImageLength|Pixel[XY]Dimension|ICCProfile|MakerNote|Thumbnails|HasExtendedXMP)$/,
  /^(GImage|GDepth|GAudio|GContainer|Container|hdrgm):|:(MotionPhoto|MicroVideo|HdrPlusMakernote)/,
];

const mustGo = (name: string) =>
  !name.startsWith("xmlns:") && [POSITION, ...OF_THE_ORIGINAL].some((pattern) => pattern.test(name));

const LONGEST_PACKET = 1024 * 1024;

export const escaped = (text: string) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const quoted = (text: string) => `"${escaped(text).replaceAll('"', "&quot;")}"`;

export const asPacket = (xml: string): string =>
  `<?xpacket begin="\uFEFF" id="W5M0MpCehiHzreSzNTczkc9d"?>${xml}<?xpacket end="r"?>`;

/** The elements and text that may stay, without comments and processing instructions. Throws if it isn't XML. */
function harmless(xml: string): string {
  const parser = sax.parser(true);
  /** `isEmptied` is for one whose text was only coordinates. */
  const open: { start: number; endTag: string; isEmptied?: boolean }[] = [];
  const parts: string[] = [];
  /** How deep we are in an element that is being dropped. */
  let depth = 0;
  parser.onopentag = ({ name, attributes, isSelfClosing }) => {
    if (depth > 0 || mustGo(name)) return void depth++;
    const pairs = Object.entries(attributes).filter(([attribute]) => !mustGo(attribute));
    const written = pairs.map(([attribute, value]) => ` ${attribute}=${quoted(withoutCoordinates(value))}`);
    open.push({ start: parts.length, endTag: isSelfClosing ? "" : `</${name}>` });
    parts.push(`<${name}${written.join("")}${isSelfClosing ? "/" : ""}>`);
  };
  parser.onclosetag = () => {
    if (depth > 0) return void depth--;
    const element = open.pop();
    if (element?.isEmptied) parts.length = element.start;
    else parts.push(element?.endTag ?? "");
  };
  parser.ontext = parser.oncdata = (text) => {
    const element = open.at(-1);
    if (depth > 0 || !element) return;
    const rest = withoutCoordinates(text);
    if (text && !rest) element.isEmptied = true;
    parts.push(escaped(rest));
  };
  parser.onerror = (error) => {
    throw error;
  };
  parser.write(xml).close();
  return parts.join("");
}

/** Gives nothing for a packet that it can't follow, since that might hide a position. */
export function keptXmp(packet: Buffer): string | undefined {
  if (packet.length > LONGEST_PACKET) return undefined;
  const text = packet.toString("utf8", 0, packet.findLastIndex((byte) => byte !== 0) + 1);
  // Some files have a label before the packet.
  const xml = text.slice(Math.max(0, text.indexOf("<")));
  try {
    const kept = xml.includes("\0") ? "" : harmless(xml);
    return kept ? asPacket(kept) : undefined;
  } catch {
    return undefined;
  }
}
