/** `renditor/url`: URLs and markup, computed with no lookup. It is safe in a browser. */

import { covers } from "../../functions/specs/sources.ts";
import { listOf, named } from "./arguments.ts";
import { filesForImg, keyForUrl, splitFormat } from "./delivery/auto.ts";
import { type FileChoice, filesOf, type ImageRef, listsPrivate, sourceKeyOf, type UrlSpec } from "./delivery/files.ts";
import { imgHtml, pictureHtml } from "./delivery/html.ts";
import { addressOf, type VersionOptions, versionOf } from "./delivery/paths.ts";
import { type ImageAttributes, type ImgProps, type PictureProps, propsOf } from "./delivery/props.ts";
import { badInput, RenditorError } from "./error.ts";

export type { ImageRef, UrlSpec } from "./delivery/files.ts";
export type { ImageAttributes, ImgProps, PictureProps, SourceProps } from "./delivery/props.ts";
export { RenditorError } from "./error.ts";

export interface UrlOptions extends FileChoice, VersionOptions {
  /** The deployment's `cdnUrl`. @default "", which gives a path from the root, and never `.auto` */
  baseUrl?: string;
}

export type MarkupOptions = ImageAttributes & Pick<UrlOptions, "baseUrl">;

function requirePublic({ id, access, privateSources = [] }: UrlSpec, image: ImageRef): void {
  const key = sourceKeyOf(image);
  const isPublicSpec = (access ?? "public").trim().toLowerCase() === "public";
  if (isPublicSpec && !covers(privateSources, key) && !listsPrivate(image, id)) return;
  throw new RenditorError(
    "needsSignature",
    `The ${named(id)} rendition of ${named(key)} is private, and renditor/url can't sign URLs. ` +
      "Create this URL on a server, with the client from connect().",
  );
}

function props(given: string | UrlSpec, image: ImageRef, options: MarkupOptions, isLone: boolean): PictureProps {
  const spec = typeof given === "string" ? { id: given } : given;
  requirePublic(spec, image);
  const { baseUrl = "", ...rest } = options;
  const { format, attributes } = splitFormat(spec, rest);
  const files = isLone ? filesForImg(spec, image, { format, hasCdn: baseUrl !== "" }) : filesOf(spec, image);
  return propsOf(files, (key) => addressOf(baseUrl, key, versionOf(image, key, options.versioned)), image, attributes);
}

/** The URL of a rendition. If you pass only a spec's id, `format` and `width` are not checked against the spec. */
export function url(spec: string | UrlSpec, image: ImageRef, options: UrlOptions = {}): string {
  const { baseUrl = "", format, width, versioned } = options;
  const known = typeof spec === "string" ? { id: spec, format, widths: listOf(width ?? []) } : spec;
  requirePublic(known, image);
  const key = keyForUrl(known, image, { format, width, hasCdn: baseUrl !== "" });
  return addressOf(baseUrl, key, versionOf(image, key, versioned));
}

/** The props of a `<source>` for each of the spec's formats, and of the `<img>` that follows them. */
export const pictureProps = (spec: string | UrlSpec, image: ImageRef, options: MarkupOptions = {}): PictureProps =>
  props(spec, image, options, false);

/** The props of an `<img>`: `.auto` for an `auto` spec, and else the spec's most widely supported format. */
export const imgProps = (spec: string | UrlSpec, image: ImageRef, options: MarkupOptions = {}): ImgProps =>
  props(spec, image, options, true).img;

/** An `<img>`, as escaped HTML. */
export const img = (spec: string | UrlSpec, image: ImageRef, options?: MarkupOptions): string =>
  imgHtml(imgProps(spec, image, options));

/** A `<picture>`, as escaped HTML. */
export const picture = (spec: string | UrlSpec, image: ImageRef, options?: MarkupOptions): string =>
  pictureHtml(pictureProps(spec, image, options));

/**
 * A `loader` for `next/image` and similar components, where `src` is the image's key. It picks the nearest of the
 * spec's `widths`, or the full size if it has none. It ignores `quality`, which the spec sets.
 */
export function imageLoader(
  spec: UrlSpec,
  options: Omit<UrlOptions, "width"> = {},
): (image: { src: string; width: number }) => string {
  if (typeof spec !== "object")
    throw badInput("imageLoader needs the spec's widths, so pass the spec instead of its id.");
  // The larger wins a tie.
  const widths = (spec.widths ?? []).map(Number).sort((a, b) => b - a);
  return ({ src, width }) => {
    const [nearest] = [...widths].sort((a, b) => Math.abs(a - width) - Math.abs(b - width));
    return url(spec, src.replace(/^\/+/, ""), { ...options, width: nearest });
  };
}

export { hashDistance } from "./hash-distance.ts";
