/**
 * One-off thumbnails need no spec: their folder in the renditions bucket says what to draw, and is signed. It opens
 * with `_`, as no spec's id can. For example `_100x50_webp_a0-0_c1_<signature>/photos/dog.png.webp`.
 */
import { createHmac, timingSafeEqual } from "node:crypto";
import * as z from "zod";
import type { Catalog, CatalogReader } from "./catalog.ts";
import { extensionOf, FORMAT_ALIASES, guessDefaultFormat, OUTPUT_FORMATS } from "./formats.ts";
import { keyword } from "./hand-typed.ts";
import { anchor, fraction, side } from "./parameters.ts";
import { describeIssues, read } from "./reading.ts";
import { DEFAULT_BASE, isBaseFor, type Spec, specId } from "./spec.ts";
import { quote } from "./spelling.ts";

const optionsSchema = z.strictObject({
  anchor: anchor.optional(),
  crop: z.boolean().optional(),
  upscale: z.boolean().optional(),
  by: keyword(["attention", "entropy", "faces"], { face: "faces" }).optional(),
  zoom: fraction.optional(),
  format: keyword(["auto", ...OUTPUT_FORMATS], FORMAT_ALIASES).optional(),
  spec: specId.optional(),
});

export type ThumbnailOptions = z.input<typeof optionsSchema>;

const ONE_OFF_ID = new RegExp(
  String.raw`^(?<drawing>_(?<width>\d*)x(?<height>\d*)_(?<format>[a-z]+)(?:_a(?<x>[\d.]+)-(?<y>[\d.]+))?(?:_c(?<crop>[01]))?` +
    String.raw`(?<upscale>_u1)?(?:_b(?<by>[a-z]+))?(?:_z(?<zoom>[\d.]+))?(?:_s(?<base>[\w:.-]+))?)_(?<signature>[\da-f]{32})$`,
);

const partsOf = (id: string): Partial<Record<string, string>> => ONE_OFF_ID.exec(id)?.groups ?? {};

export const isOneOff = (id: string): boolean => id.startsWith("_");

const sign = (secret: string, drawing: string, source: string) =>
  createHmac("sha256", secret).update(`${drawing}/${source}`).digest("hex").slice(0, 32);

const short = (share: number) => Number(share.toFixed(4));

/**
 * The signed key of a thumbnail whose size is `100x50`, `100x` or `x50`.
 *
 * @param specs where its base is looked up, for the format
 */
export function oneOffKey(
  secret: string,
  source: string,
  size: string,
  options: ThumbnailOptions = {},
  specs: readonly Spec[] = [],
): string {
  const sides = /^(\d*)x(\d*)$/i.exec(size.trim())?.slice(1) ?? [];
  if (!sides.some(Boolean) || sides.some((given) => given && !side.safeParse(Number(given)).success)) {
    throw new Error(`The size ${quote(size)} can't be used; write it like "100x50", "100x" or "x50", up to 16383.`);
  }
  const reading = read(optionsSchema, options);
  if (!reading.ok) throw new Error(`The thumbnail's options can't be used. ${describeIssues(reading.issues)}`);
  const { anchor: point, crop, upscale, by, zoom, spec } = reading.value;
  if ((crop || by || zoom) && !sides.every(Boolean))
    throw new Error(`Cropping needs both sides, which ${quote(size)} doesn't give.`);
  if (crop === false && point) throw new Error("An anchor says where to crop, so it can't go with crop: false.");
  if (crop === false && (by || zoom))
    throw new Error("`by` and `zoom` say where to crop, so they can't go with crop: false.");
  const base = specs.find(({ id }) => id === (spec ?? DEFAULT_BASE));
  if (base && !isBaseFor(base, source)) {
    throw new Error(
      `The source of the spec ${quote(base.id)} doesn't match ${quote(source)}. With \`source: []\`, a spec serves any thumbnail.`,
    );
  }
  const format = reading.value.format ?? (base?.autoFormat ? "auto" : base?.formats[0]) ?? guessDefaultFormat(source);
  const drawing = [
    `_${sides.map((given) => given && Number(given)).join("x")}_${format}`,
    point && sides.every(Boolean) ? `_a${point.map(short).join("-")}` : "",
    crop === undefined ? "" : `_c${Number(crop)}`,
    upscale ? "_u1" : "",
    by ? `_b${by}` : "",
    zoom ? `_z${short(zoom)}` : "",
    spec ? `_s${spec}` : "",
  ].join("");
  return `${drawing}_${sign(secret, drawing, source)}/${source}.${format === "auto" ? format : extensionOf(format)}`;
}

export const looksSigned = (id: string): boolean => ONE_OFF_ID.test(id);

export function isSignedFor(secret: string, id: string, source: string): boolean {
  const { drawing, signature } = partsOf(id);
  if (!drawing || !signature) return false;
  return timingSafeEqual(Buffer.from(signature), Buffer.from(sign(secret, drawing, source)));
}

/** The id of the record that has the say on a spec's files: its own, or a one-off's base. That may not exist. */
export const recordIdOf = (id: string): string => (isOneOff(id) ? (partsOf(id).base ?? DEFAULT_BASE) : id);

/**
 * The spec that a one-off's id stands for. It doesn't check the signature. There is none while its base can't be
 * used, since drawing without that might leave out a watermark.
 */
export function oneOffSpec(
  id: string,
  source: string,
  { catalog, readCatalog }: { catalog: Catalog; readCatalog: CatalogReader },
): Spec | undefined {
  const { width, height, format, x, y, crop, upscale, by, zoom } = partsOf(id);
  const baseId = recordIdOf(id);
  const base = catalog.specs.find((spec) => spec.id === baseId && isBaseFor(spec, source));
  const needsBase = baseId !== DEFAULT_BASE || catalog.invalid.some((entry) => entry.id === baseId);
  if (!format || (needsBase && !base)) return undefined;
  const thumbnail = {
    ...{ type: "Thumbnail", width: width || undefined, height: height || undefined },
    ...{ anchor: x && [x, y], crop: crop && crop === "1", upscale: Boolean(upscale), by, zoom },
  };
  const [spec] = readCatalog([{ id: "one-off", processors: [thumbnail], format, strategy: "onDemand" }]).specs;
  if (!spec || !base) return spec && { ...spec, id };
  return { ...spec, id, processors: [...spec.processors, ...base.processors], options: base.options };
}
