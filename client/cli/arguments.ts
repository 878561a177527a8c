/** Parsers of options' values. What they refuse is wrong usage. */
import { existsSync, statSync } from "node:fs";
import { InvalidArgumentError } from "commander";
import { type EditName, readEdit } from "../../functions/specs/edits.ts";
import { originOf } from "../library/connection/discovery.ts";
import { keyFor } from "../library/upload/keys.ts";

export const wholeNumber =
  (least: number, most: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };

export const port = wholeNumber(0, 65_535);
export const seconds = wholeNumber(1, 86_400);

/** An unset shell variable must not come to mean the default stack, or every key. */
export function someText(text: string): string {
  if (text === "") throw new InvalidArgumentError("It is empty.");
  return text;
}

export const someTexts = (text: string, earlier: string[] = []): string[] => [...earlier, someText(text)];

export function endpoint(text: string): string {
  try {
    return originOf(text);
  } catch {
    throw new InvalidArgumentError("Give the URL that `renditor dev` prints, such as http://127.0.0.1:4590.");
  }
}

export function existingFiles(path: string, earlier: string[] = []): string[] {
  if (path !== "-" && !existsSync(path)) throw new InvalidArgumentError("There is no such file.");
  return [...earlier, path];
}

export function existingFolder(path: string): string {
  if (!existsSync(path) || !statSync(path).isDirectory()) throw new InvalidArgumentError("There is no such folder.");
  return path;
}

/** `avatars`, `avatars/` and `/avatars/` all name one folder of the bucket. */
export const keyFolder = (text: string): string => text.replace(/^\/+/, "").replace(/(?<=[^/])$/, "/");

export function keyTemplate(text: string): string {
  if (text.replaceAll("{{", "").includes("{id}")) {
    throw new InvalidArgumentError("{id} is not available on the command line. Write the id itself.");
  }
  if (text.endsWith("/")) throw new InvalidArgumentError("It names a folder. Add a file's name, or use --to.");
  try {
    keyFor({ key: text }, { name: "dog.jpg" });
    return text;
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message);
  }
}

export function metadataEntries(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^([\w.-]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined)
    throw new InvalidArgumentError("Write it as NAME=VALUE, such as thumb-width=200.");
  return { ...earlier, [name.toLowerCase()]: value };
}

export const edit =
  (name: EditName) =>
  (text: string): number | number[] => {
    const reading = readEdit(name, text);
    if ("advice" in reading) throw new InvalidArgumentError(`Give ${reading.advice}.`);
    return name === "rotate" ? Number(text) : text.replace(/[[\]]/g, "").split(",").map(Number);
  };
