/** What a file says of its picture. It is loaded only under a rule with `details`. */
import { DOMParser, onErrorStopParsing } from "@xmldom/xmldom";
import ExifReader from "exifreader";
import type { Details } from "../../specs/image-record.ts";
import type { RawMetadata } from "../decode/source.ts";
import { withoutCoordinates } from "./coordinates.ts";
import { asPhotoshopBlock, keptIptc } from "./iptc.ts";
import { asPacket } from "./xmp.ts";

const MOST_CHARACTERS = { caption: 2000, keyword: 64, other: 256 };
const MOST_KEYWORDS = 50;
/** A larger packet is an editor's history, and would take long to parse. */
const LONGEST_XMP = 512 * 1024;
const LONGEST_JPEG_SEGMENT = 0xffff - 2;

interface Tag {
  readonly value?: unknown;
  readonly description?: unknown;
  readonly attributes?: { readonly lang?: string };
}

type Tags = Readonly<Record<string, Tag | Tag[] | undefined>>;

/** The reader takes files. The decoders have found these blocks in every format, so each is given to it as a file. */
function tagsIn(file: Buffer | undefined, kind: "exif" | "xmp" | "iptc"): Tags {
  try {
    const domParser = new DOMParser({ onError: onErrorStopParsing });
    return ((file && ExifReader.load(file, { expanded: true, domParser, includeTags: { [kind]: true } })[kind]) ??
      {}) as Tags;
  } catch {
    // Damaged metadata is no fault of the picture's.
    return {};
  }
}

const asTiff = (exif: Buffer) => (exif.toString("latin1", 0, 4) === "Exif" ? exif.subarray(6) : exif);

function asXml(xmp: Buffer): Buffer | undefined {
  const xml = xmp.length <= LONGEST_XMP && /<(\w+:)?RDF\b.*<\/\1RDF>/s.exec(xmp.toString())?.[0];
  return xml ? Buffer.from(asPacket(`<x:xmpmeta xmlns:x="adobe:ns:meta/">${xml}</x:xmpmeta>`)) : undefined;
}

function asJpeg(iptc: Buffer): Buffer {
  const block = asPhotoshopBlock(keptIptc(iptc) ?? Buffer.alloc(0)).subarray(0, LONGEST_JPEG_SEGMENT);
  const length = block.length + 2;
  return Buffer.concat([Buffer.of(0xff, 0xd8, 0xff, 0xed, length >> 8, length), block, Buffer.of(0xff, 0xd9)]);
}

function cleaned(text: unknown, most: number): string {
  const plain = (typeof text === "string" ? text : "").slice(0, 2 * MOST_CHARACTERS.caption).replace(/\r\n?/g, "\n");
  const kept = withoutCoordinates(plain.replace(/[^\P{Cc}\n]/gu, " ")).trim();
  return [...kept].slice(0, most).join("").toWellFormed();
}

/** A tag's texts. XMP has lists, and of a text in several languages the default comes first. */
function textsOf(tag: Tags[string], most = MOST_CHARACTERS.other): string[] {
  const items = [tag ?? []]
    .flat()
    .flatMap((one): Tag[] => (Array.isArray(one.value) && typeof one.value[0] === "object" ? one.value : [one]));
  const isDefault = ({ attributes }: Tag) => Number(attributes?.lang === "x-default");
  return items
    .sort((a, b) => isDefault(b) - isDefault(a))
    .flatMap(({ value, description }) => cleaned(typeof value === "string" ? value : description, most) || []);
}

/** ISO 8601, with no more than the file gives. Cameras with no clock write zeros or blanks. */
function timeOf(...parts: (string | undefined)[]): string | undefined {
  const [, year, month, day, time = "", zone = ""] =
    /^(\d{4})[:-](\d\d)[:-](\d\d)(?:[T ]+(\d\d:\d\d(?::\d\d)?)(?:\.\d+)? *(Z|[+-]\d\d:\d\d)?)?/.exec(parts.join(" ")) ??
    [];
  const date = `${year}-${month}-${day}`;
  const isReal = new Date(`${date}T${time || "00:00"}Z`).toJSON()?.startsWith(date);
  return isReal ? `${date}${time && `T${time}`}${zone}` : undefined;
}

/** Most models begin with their maker, whose name has a company's suffix. */
const cameraOf = (make = "", model = "") =>
  model.toLowerCase().startsWith(make.toLowerCase().split(" ", 1).join()) ? model : `${make} ${model}`.trim();

/** What some cameras write in every photo. */
const BOILERPLATE = /^(\w+ (DIGITAL CAMERA|DSC)|DIGITAL CAMERA|Default|Exif_JPEG\w*)$/i;

/** XMP wins, as in photo editors, and then IPTC. For what the camera recorded, EXIF does. */
export function detailsIn(raw: RawMetadata): Omit<Details, "perceptualHash"> {
  const exif = tagsIn(raw.exif && asTiff(raw.exif), "exif");
  const xmp = tagsIn(raw.xmp && asXml(raw.xmp), "xmp");
  const iptc = tagsIn(raw.iptc && asJpeg(raw.iptc), "iptc");
  const list = (tags: Tags[string][], most?: number) =>
    tags.map((tag) => textsOf(tag, most)).find(({ length }) => length > 0) ?? [];
  const first = (...tags: Tags[string][]) => list(tags)[0];

  const [caption] = list([xmp.description, iptc["Caption/Abstract"], exif.ImageDescription], MOST_CHARACTERS.caption);
  const keywords = [...new Set(list([xmp.subject, iptc.Keywords], MOST_CHARACTERS.keyword))].slice(0, MOST_KEYWORDS);
  const details = {
    title: first(xmp.title, iptc["Object Name"], xmp.Headline, iptc.Headline),
    caption: caption && !BOILERPLATE.test(caption) && caption,
    creator: cleaned(list([xmp.creator, iptc["By-line"], exif.Artist]).join(", "), MOST_CHARACTERS.other),
    credit: first(xmp.Credit, iptc.Credit),
    copyright: first(xmp.rights, iptc["Copyright Notice"], exif.Copyright),
    keywords: keywords.length > 0 && keywords,
    takenAt:
      timeOf(first(exif.DateTimeOriginal), first(exif.OffsetTimeOriginal)) ??
      timeOf(first(xmp.DateTimeOriginal, xmp.DateCreated)) ??
      timeOf(first(iptc["Date Created"]), first(iptc["Time Created"])),
    camera: cameraOf(first(exif.Make, xmp.Make), first(exif.Model, xmp.Model)),
    lens: first(exif.LensModel, xmp.LensModel, xmp.Lens),
  };
  return Object.fromEntries(Object.entries(details).filter(([, value]) => value));
}
