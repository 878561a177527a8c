/** Pictures that describe themselves. */
import sharp from "sharp";
import { asPhotoshopBlock } from "../../functions/imaging/metadata/iptc.ts";
import { quadrantCard } from "../support/pictures.ts";
import { withSegment } from "./builders.ts";

const NAMESPACES = `xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:photoshop="http://ns.adobe.com/photoshop/1.0/"`;

export const xmpOf = (content, attributes = "") =>
  `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
   <rdf:Description ${NAMESPACES} ${attributes}>${content}</rdf:Description></rdf:RDF></x:xmpmeta>`;

export const listOf = (name, items) =>
  `<dc:${name}><rdf:Bag>${items.map((item) => `<rdf:li>${item}</rdf:li>`).join("")}</rdf:Bag></dc:${name}>`;

function iptcRecord([number, text]) {
  const bytes = Buffer.from(text);
  return Buffer.concat([Buffer.of(0x1c, 2, number, bytes.length >> 8, bytes.length), bytes]);
}

/** `iptc` is a list of `[number, text]`, and needs a JPEG. */
export async function described({ exif, xmp, iptc, format = "jpeg" }) {
  const image = sharp(await quadrantCard());
  if (exif) image.withExif(exif);
  if (xmp) image.withXmp(xmp);
  const file = await image.toFormat(format).toBuffer();
  return iptc ? withSegment(file, 0xed, asPhotoshopBlock(Buffer.concat(iptc.map(iptcRecord)))) : file;
}
