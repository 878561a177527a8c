import { quote } from "../../../functions/specs/spelling.ts";
import { decodeValue, metadataBytes } from "../../../functions/storage/ascii-headers.ts";
import { badInput } from "../error.ts";
import { type EditsInput, marksFor } from "./edit-marks.ts";

export interface MetadataOptions {
  /** The object's user metadata, which a spec's parameters can read. Any text, 2KB in all. */
  metadata?: Readonly<Record<string, string | number | boolean | undefined>>;
  /** The image's crop, focus and rotation. */
  edits?: EditsInput;
}

const MOST_BYTES = 2048;

function entryOf(typed: string, value: unknown): [string, string] {
  const name = typed.toLowerCase().replace(/^x-amz-meta-/, "");
  if (!/^[\w.-]+$/.test(name)) throw badInput(`The metadata name ${quote(typed)} must be letters, digits and _ - .`);
  if (name.startsWith("renditor-")) throw badInput(`The metadata name ${quote(typed)} is reserved for Renditor.`);
  if (typeof value === "object") throw badInput(`The metadata ${quote(typed)} must be text, a number or a boolean.`);
  // S3 decodes words that the caller has encoded, so `render` and `validate` must too.
  const text = decodeValue(String(value).trim());
  if (!text.isWellFormed()) throw badInput(`The metadata ${quote(typed)} ends or starts in the middle of a character.`);
  return [name, text];
}

/** The metadata as records and processors will get it. To send it, use `encodeMetadata`. */
export function metadataOf(
  { metadata = {}, edits }: MetadataOptions,
  marks: Record<string, string> = {},
): Record<string, string> {
  const entries = Object.entries(metadata).flatMap(([name, value]) =>
    value === undefined ? [] : [entryOf(name, value)],
  );
  const all = { ...Object.fromEntries(entries), ...marksFor(edits), ...marks };
  const bytes = metadataBytes(all);
  if (bytes <= MOST_BYTES) return all;
  const note = bytes > Object.entries(all).flat().join("").length ? " Text that isn't ASCII counts as its base64." : "";
  throw badInput(`The metadata is ${bytes} bytes, over S3's limit of ${MOST_BYTES}.${note}`);
}
