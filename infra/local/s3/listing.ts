import type { S3Store, StoredObject } from "../fauxqs.ts";
import { escapeXml, unescapeXml } from "./xml.ts";

/** A string that compares as the key's UTF-8 bytes do. */
export const bytesOf = (key: string) =>
  Buffer.byteLength(key) === key.length ? key : Buffer.from(key).toString("latin1");

/** fauxqs sorts keys by locale but resumes by code point, so its pages skip keys. S3 does both by bytes. */
export function listInByteOrder(store: S3Store): void {
  const { buckets } = store as unknown as { buckets: Map<string, Map<string, StoredObject>> };
  const listByLocale = store.listObjects.bind(store);

  store.listObjects = (bucket, options = {}) => {
    const objects = buckets.get(bucket);
    if (!objects) return listByLocale(bucket, options);
    const { prefix = "", delimiter, maxKeys = 1000 } = options;
    const after = bytesOf(options.startAfter ?? options.marker ?? "");

    const entries = new Map<string, StoredObject | string>();
    for (const [key, object] of objects) {
      if (!key.startsWith(prefix)) continue;
      const cut = delimiter ? key.indexOf(delimiter, prefix.length) : -1;
      const folder = delimiter && cut >= 0 ? key.slice(0, cut + delimiter.length) : undefined;
      const position = bytesOf(folder ?? key);
      if (position > after) entries.set(position, folder ?? object);
    }
    const page = [...entries.keys()]
      .sort()
      .slice(0, maxKeys)
      .flatMap((position) => entries.get(position) ?? []);
    return {
      objects: page.filter((entry) => typeof entry !== "string"),
      commonPrefixes: page.filter((entry) => typeof entry === "string"),
      isTruncated: entries.size > maxKeys,
    };
  };
}

const formEncode = (key: string) => encodeURIComponent(key).replaceAll("%2F", "/").replaceAll("%20", "+");

/** A listing as S3 gives it for `encoding-type=url`. */
export const urlEncodeListing = (xml: string): string =>
  xml
    .replace(
      /<(Key|Prefix|Delimiter|StartAfter|Marker|NextMarker|KeyMarker|NextKeyMarker)>([^<]*)</g,
      (_, tag: string, text: string) => `<${tag}>${escapeXml(formEncode(unescapeXml(text)))}<`,
    )
    .replace(/<\/List(Bucket|Versions)Result>/, "<EncodingType>url</EncodingType>$&");
