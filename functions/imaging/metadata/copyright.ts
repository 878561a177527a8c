/** `keepMetadata: "copyright"`: the creator, the credit line and the copyright notice, in each of the three places that may hold them. */
import sax from "sax";
import type { Tags } from "./ifd.ts";
import { asPacket, escaped } from "./xmp.ts";

const EXIF_TAGS = [
  0x013b, // Artist
  0x8298, // Copyright
  0x9c9d, // XPAuthor
];

export function exifCredit({ main }: Tags): Tags | undefined {
  const kept = new Map([...main].filter(([tag]) => EXIF_TAGS.includes(tag)));
  return kept.size > 0 ? { main: kept } : undefined;
}

/** By-line, Credit and Copyright Notice. */
const IPTC_CREDIT = ["2:80", "2:110", "2:116"];
/** The character set, and the version that readers expect first. */
const IPTC_HEADINGS = ["1:90", "2:0"];
const LONG_DATASET = 0x8000;

export function iptcCredit(records: Buffer): Buffer | undefined {
  const datasets: { name: string; bytes: Buffer }[] = [];
  for (let at = 0; at + 5 <= records.length && records[at] === 0x1c; ) {
    const length = records.readUInt16BE(at + 3);
    const end = at + 5 + length;
    if (length >= LONG_DATASET || end > records.length) break;
    datasets.push({ name: `${records[at + 1]}:${records[at + 2]}`, bytes: records.subarray(at, end) });
    at = end;
  }
  if (!datasets.some(({ name }) => IPTC_CREDIT.includes(name))) return undefined;
  const kept = datasets.filter(({ name }) => [...IPTC_HEADINGS, ...IPTC_CREDIT].includes(name));
  return Buffer.concat(kept.map(({ bytes }) => bytes));
}

const RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const NAMESPACES = { dc: "http://purl.org/dc/elements/1.1/", photoshop: "http://ns.adobe.com/photoshop/1.0/" };

interface Property {
  prefix: keyof typeof NAMESPACES;
  name: string;
  /** The kind of list that holds its texts, if it has several. */
  list?: "Seq" | "Alt";
}

const PROPERTIES: readonly Property[] = [
  { prefix: "dc", name: "creator", list: "Seq" },
  { prefix: "dc", name: "rights", list: "Alt" },
  { prefix: "photoshop", name: "Credit" },
];

type Credit = { property: Property; text: string; language?: string };

/** How deep a property of the picture lies below `rdf:RDF`. Deeper ones describe something else, such as an ingredient. */
const PROPERTY_DEPTH = 2;

function creditsIn(xml: string): Credit[] {
  const parser = sax.parser(true);
  const credits: Credit[] = [];
  const open: sax.Tag[] = [];
  const propertyOf = (name = "") => {
    const [prefix, local] = name.split(":");
    const bound = open.findLast(({ attributes }) => attributes[`xmlns:${prefix}`])?.attributes[`xmlns:${prefix}`];
    return PROPERTIES.find(
      (one) => one.name === local && (bound ? bound === NAMESPACES[one.prefix] : prefix === one.prefix),
    );
  };
  const root = () => open.findIndex(({ name }) => name.endsWith(":RDF"));
  parser.onopentag = (tag) => {
    open.push(tag as sax.Tag);
    if (open.length !== root() + PROPERTY_DEPTH) return;
    for (const [name, text] of Object.entries((tag as sax.Tag).attributes)) {
      const property = propertyOf(name);
      if (property) credits.push({ property, text });
    }
  };
  parser.onclosetag = () => void open.pop();
  parser.ontext = (text) => {
    const property = propertyOf(open[root() + PROPERTY_DEPTH]?.name);
    if (property && text.trim()) credits.push({ property, text, language: open.at(-1)?.attributes["xml:lang"] });
  };
  parser.write(xml).close();
  return credits;
}

function item({ property, text, language = "x-default" }: Credit): string {
  const attribute = property.list === "Alt" ? ` xml:lang="${language.replace(/[^\w-]/g, "")}"` : "";
  return `<rdf:li${attribute}>${escaped(text)}</rdf:li>`;
}

/** @param xml is well formed, as `keptXmp` leaves it */
export function xmpCredit(xml: string): string | undefined {
  const credits = creditsIn(xml);
  if (credits.length === 0) return undefined;
  const properties = PROPERTIES.map((property) => {
    const { prefix, name, list } = property;
    const own = credits.filter((credit) => credit.property === property);
    if (!own[0]) return "";
    const value = list ? `<rdf:${list}>${own.map(item).join("")}</rdf:${list}>` : escaped(own[0].text);
    return `<${prefix}:${name}>${value}</${prefix}:${name}>`;
  });
  const prefixes = new Set(credits.map(({ property }) => property.prefix));
  const bindings = [...prefixes].map((prefix) => ` xmlns:${prefix}="${NAMESPACES[prefix]}"`).join("");
  const description = `<rdf:Description rdf:about=""${bindings}>${properties.join("")}</rdf:Description>`;
  return asPacket(
    `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="${RDF}">${description}</rdf:RDF></x:xmpmeta>`,
  );
}
