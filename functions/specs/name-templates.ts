/** A `namer` that is a template, such as `img/{dir}/{slug}-{width}w.{hash}.{ext}`. */
import * as z from "zod";
import type { NameTemplate } from "./naming.ts";
import { quote, suggest } from "./spelling.ts";

const PLACEHOLDERS = ["spec", "dir", "name", "slug", "width", "height", "hash", "ext"] as const;
export const PLACEHOLDER = /\{([^{}]*)\}/g;

export function flawOfTemplate(template: string): string | undefined {
  const names = [...template.matchAll(PLACEHOLDER)].map(([, name = ""]) => name);
  const unknown = names.find((name) => !PLACEHOLDERS.some((known) => known === name));
  if (unknown !== undefined) return `${quote(`{${unknown}}`)} is not a placeholder; ${suggest(unknown, PLACEHOLDERS)}`;
  if (!names.includes("hash") || !names.includes("ext"))
    return "needs {hash} and {ext}, so that no two files share a name";
  const rest = template.replace(PLACEHOLDER, "x");
  if (!/^[A-Za-z\d][\w./-]*$/.test(rest))
    return "may have only placeholders, letters, digits and / _ - . and must start with a placeholder, a letter or a digit";
  return /\/\.{0,2}(\/|$)/.test(rest) ? 'has a folder that is empty, "." or ".."; remove it' : undefined;
}

export const nameTemplate = z
  .string()
  .trim()
  .max(200)
  .regex(/\{/)
  .transform((template) => template as NameTemplate);
