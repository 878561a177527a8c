/** What an editor has said of one image. Edits are its object's metadata, so that any tool can set them. */
import type { Metadata } from "./processor-calls.ts";
import { quote } from "./spelling.ts";

type Point = readonly [x: number, y: number];
type Box = readonly [left: number, top: number, width: number, height: number];

/** Positions are fractions of the upright original, whatever the other edits are. */
export interface Edits {
  /** The part to use. */
  readonly crop?: Box;
  /** The point or region that a spec's crops keep. */
  readonly focus?: Point | Box;
  /** Degrees clockwise, after the crop. */
  readonly rotate?: 90 | 180 | 270;
}

export const EDIT_NAMES = ["crop", "focus", "rotate"] as const;
export type EditName = (typeof EDIT_NAMES)[number];

export const markOfEdit = (name: EditName): string => `renditor-${name}`;

/** Fractions that were rounded, or were added up as floats, may pass the edge by this much. */
const SLACK = 0.001;

const isBox = ([left = 0, top = 0, width = 0, height = 0, ...more]: readonly number[]) =>
  more.length === 0 && Math.min(width, height) > 0 && Math.max(left + width, top + height) <= 1 + SLACK;

const BOX = "left, top, width and height, as fractions from 0 to 1 that lie inside the picture";

const FORMS: Record<EditName, { fits(numbers: readonly number[]): boolean; advice: string }> = {
  crop: { fits: isBox, advice: `${BOX}, such as 0.1,0,0.8,1` },
  focus: {
    fits: (numbers) => (numbers.length === 2 ? Math.max(...numbers) <= 1 : isBox(numbers)),
    advice: `two fractions from 0 to 1, such as 0.26,0.4, or ${BOX}`,
  },
  rotate: {
    fits: ([degrees = 0, ...more]) => more.length === 0 && [0, 90, 180, 270].includes(degrees),
    advice: "90, 180 or 270",
  },
};

/** An edit that changes nothing is none, so that it moves no URL. */
const NO_CHANGE: Partial<Record<EditName, string>> = { crop: "0,0,1,1", rotate: "0" };

/** Reads numbers that are separated by commas. Gives the edit alone, or what it must be instead. */
export function readEdit(name: EditName, text: string): Edits | { advice: string } {
  const parts = text.replace(/^\s*\[(.*)\]\s*$/, "$1").split(",");
  const numbers = parts.map((part) =>
    /^\s*-?[\d.]+(e-\d+)?\s*$/.test(part) ? Number(Number(part).toFixed(6)) + 0 : -1,
  );
  const { fits, advice } = FORMS[name];
  if (!numbers.every((number) => number >= 0) || !fits(numbers)) return { advice };
  return String(numbers) === NO_CHANGE[name] ? {} : { [name]: name === "rotate" ? numbers[0] : numbers };
}

/** `edits` is absent if there are none. */
export function editsIn(metadata: Metadata): { edits?: Edits; warnings: string[] } {
  const edits: Edits = {};
  const warnings: string[] = [];
  for (const name of EDIT_NAMES) {
    const text = metadata[markOfEdit(name)];
    const reading = text === undefined ? {} : readEdit(name, text);
    if (!("advice" in reading)) Object.assign(edits, reading);
    else
      warnings.push(
        `Metadata ${quote(markOfEdit(name))} is ${quote(text)}, so it is ignored. It must be ${reading.advice}.`,
      );
  }
  return { edits: Object.keys(edits).length > 0 ? edits : undefined, warnings };
}

export const marksOfEdits = (edits: Edits = {}): Metadata =>
  Object.fromEntries(EDIT_NAMES.flatMap((name) => (edits[name] ? [[markOfEdit(name), String(edits[name])]] : [])));

/** The edits that move pixels, which all but the focus do. `undefined` if there are none. */
export const framingOf = ({ crop, rotate }: Edits = {}): Edits | undefined =>
  crop || rotate ? { crop, rotate } : undefined;
