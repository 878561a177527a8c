/** Where an upload goes: key templates and free names. */

import { randomBytes, randomUUID } from "node:crypto";
import { stemOf, withSuffix } from "../../../functions/specs/naming.ts";
import { slugOf } from "../../../functions/specs/slug.ts";
import { isFolderMarker } from "../../../functions/specs/sources.ts";
import { checkKey, named } from "../arguments.ts";
import { badInput } from "../error.ts";

export interface KeyOptions {
  /**
   * A template with `{id}`, `{uuid}`, `{name}`, `{slug}`, `{date}` and `{ext}`. `{{` and `}}` stand for braces.
   *
   * @default the file's own name, or `{uuid}.{ext}` if it has none
   */
  key?: string;
  /** Put before the key as it is, such as `avatars/`. */
  prefix?: string;
  /** The file's name, for an input that has none or in place of its own. */
  name?: string;
  /** The value of `{id}`, such as a row's primary key. */
  id?: string | number;
}

/** A name may be a stranger's, so it gives one segment of the key and can't steer the upload to another folder. */
function fileNameIn(given = ""): string | undefined {
  const name = given
    .toWellFormed()
    .replace(/^.*[/\\]/s, "")
    .replace(/\p{Cc}/gu, "")
    .normalize("NFC");
  return /^\.*$/.test(name.trim()) ? undefined : name;
}

function idOf(id: KeyOptions["id"]): string {
  if (id === undefined || id === null || id === "")
    throw badInput("The key template contains {id}, so the id option is required.");
  if (/\/|^\.+$/.test(String(id))) throw badInput(`The id ${named(id)} must be one segment of a key, with no "/".`);
  return String(id);
}

/** @param file its own name, and the extension that its content calls for */
export function keyFor(options: KeyOptions, file: { name?: string; extension?: string } = {}): string {
  const { prefix = "", id } = options;
  const name = fileNameIn(options.name ?? file.name);
  const stem = fileNameIn(stemOf(name ?? ""));
  const uuid = randomUUID();
  const extension = file.extension ?? /.\.([a-z\d]{1,5})$/i.exec(name ?? "")?.[1]?.toLowerCase() ?? "";
  const values: Record<string, () => string> = {
    "{{": () => "{",
    "}}": () => "}",
    "{id}": () => idOf(id),
    "{uuid}": () => uuid,
    "{name}": () => stem ?? uuid,
    "{slug}": () => (stem === undefined ? uuid : slugOf(stem)),
    "{date}": () => new Date().toISOString().slice(0, 10),
    "{ext}": () => extension,
    ".{ext}": () => extension && `.${extension}`,
  };
  const fill = (template: string) =>
    template.replace(/\{\{|\}\}|\.\{ext\}|\{[^{}]*\}/g, (field) => {
      const value = values[field];
      if (value) return value();
      throw badInput(
        `${named(field)} is not a key template field; use {id}, {uuid}, {name}, {slug}, {date} or {ext}, or {{ for a brace.`,
      );
    });

  return checkUsableKey(prefix + (options.key === undefined ? (name ?? fill("{uuid}.{ext}")) : fill(options.key)));
}

/** A key that a new upload can be given. */
export function checkUsableKey(given: string): string {
  const key = checkKey(given);
  if (isFolderMarker(key)) throw badInput(`The key ${named(key)} names a folder. Add a file's name to it.`);
  if (key.startsWith("/")) throw badInput(`The key ${named(key)} starts with "/", so no source would match it.`);
  if (/(^|\/)\.\.?(\/|$)/.test(key)) throw badInput(`The key ${named(key)} has a "." or ".." segment. Remove it.`);
  return key;
}

/** A prefix is put before the key as it is, so `avatars` gives `avatarsdog.png`, which no rule for `avatars/` sees. */
export function prefixWarnings({ prefix = "" }: KeyOptions, key: string): { warnings?: string[] } {
  if (prefix === "" || prefix.endsWith("/") || key.startsWith(`${prefix}/`)) return {};
  const fix = `For a folder, write ${named(`${prefix}/`)}.`;
  return { warnings: [`The prefix ${named(prefix)} has no trailing slash, so the key is ${named(key)}. ${fix}`] };
}

/** How many names `rename` tries. */
export const MOST_NAMES = 5;

/** `dog.png` becomes `dog-1a2b3c4d.png`. Random, so that a popular name costs no more tries than a rare one. */
export const anotherName = (key: string): string => checkKey(withSuffix(key, randomBytes(4).toString("hex")));
