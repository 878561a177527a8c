/** The keys that a template namer gives. It is pure. */

import { PRIVATE_PREFIX } from "../../specs/access.ts";
import { digest } from "../../specs/fingerprints.ts";
import { extensionOf } from "../../specs/formats.ts";
import { PLACEHOLDER } from "../../specs/name-templates.ts";
import {
  fitsInKey,
  type NameTemplate,
  type RenditionName,
  renditionKey,
  stemOf,
  variantInKey,
} from "../../specs/naming.ts";
import { slugOf } from "../../specs/slug.ts";

/** Whether its keys are known only once the files are rendered. */
export const namesSize = (namer: string): boolean => /\{(width|height)\}/.test(namer);

export function keyFromTemplate(
  template: NameTemplate,
  name: RenditionName,
  fingerprint: string,
  size: { width: number; height: number },
): string {
  // The template may name neither the spec nor the width.
  const hash = digest([fingerprint, name.spec, name.width]);
  const [, dir = "", file = ""] = /^(?:(.*)\/)?(.*)$/s.exec(stemOf(name.source)) ?? [];
  const values = { spec: name.spec, dir, name: file, slug: slugOf(file), ...size, hash, ext: extensionOf(name.format) };
  const filled = template.replace(PLACEHOLDER, (_, part: keyof typeof values) => String(values[part]));
  const path = filled.split("/").filter(Boolean).join("/");
  const key = (name.isPrivate ? PRIVATE_PREFIX : "") + path;
  // An uploader chooses {dir} and {name}, and must not make a key that reads as a private file's or a width's.
  const isUsable = fitsInKey(key) && !path.startsWith("_") && variantInKey(path) === undefined;
  return isUsable ? key : renditionKey("hash", name, hash);
}
