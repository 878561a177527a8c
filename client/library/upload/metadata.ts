import { quote } from "../../../functions/specs/spelling.ts";
import { badInput } from "../error.ts";
import { type EditsInput, marksFor } from "./edit-marks.ts";

export interface MetadataOptions {
  /** The object's user metadata, which a spec's parameters can read. Printable ASCII, 2KB in all. */
  metadata?: Readonly<Record<string, string | number | boolean | undefined>>;
  /** The image's crop, focus and rotation. */
  edits?: EditsInput;
}

const MOST_BYTES = 2048;

function entryOf(typed: string, value: unknown): [string, string] {
  const name = typed.toLowerCase().replace(/^x-amz-meta-/, "");
  if (!/^[\w.-]+$/.test(name)) throw badInput(`The metadata name ${quote(typed)} must be letters, digits and _ - .`);
  if (name.startsWith("renditor-")) throw badInput(`The metadata name ${quote(typed)} is reserved for Renditor.`);
  if (typeof value === "object" || !/^[ -~]*$/.test(String(value))) {
    throw badInput(`The metadata ${quote(typed)} must be printable ASCII, as it is a header. Use encodeURIComponent.`);
  }
  return [name, String(value).trim()];
}

/** The metadata as S3 will give it back. */
export function metadataOf(
  { metadata = {}, edits }: MetadataOptions,
  marks: Record<string, string> = {},
): Record<string, string> {
  const entries = Object.entries(metadata).flatMap(([name, value]) =>
    value === undefined ? [] : [entryOf(name, value)],
  );
  entries.push(...Object.entries({ ...marksFor(edits), ...marks }));
  const { length } = entries.flat().join("");
  if (length > MOST_BYTES) throw badInput(`The metadata is ${length} bytes, over S3's limit of ${MOST_BYTES}.`);
  return Object.fromEntries(entries);
}
