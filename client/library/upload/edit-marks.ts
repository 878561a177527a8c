import { EDIT_NAMES, type Edits, marksOfEdits, readEdit } from "../../../functions/specs/edits.ts";
import { suggest } from "../../../functions/specs/spelling.ts";
import { named } from "../arguments.ts";
import { badInput } from "../error.ts";

/** Positions are fractions of the upright original. */
export interface EditsInput {
  /** The left, top, width and height of the part to use. */
  crop?: readonly number[] | null;
  /** The point that crops keep, as x and y, or a region in the form of `crop`. */
  focus?: readonly number[] | null;
  /** 90, 180 or 270 degrees clockwise, after the crop. */
  rotate?: number | null;
}

/** The metadata entries that hold these edits. */
export function marksFor(given: EditsInput = {}): Record<string, string> {
  const readings = Object.entries(given ?? {}).map(([typed, value]): Edits => {
    const name = EDIT_NAMES.find((one) => one === typed);
    if (!name) throw badInput(`${named(typed)} is not an edit; ${suggest(typed, EDIT_NAMES)}`);
    const reading = value === undefined || value === null ? {} : readEdit(name, String(value));
    if ("advice" in reading) throw badInput(`${name} must be ${reading.advice}, not ${named(value)}.`);
    return reading;
  });
  return marksOfEdits(Object.assign({}, ...readings));
}
