/** `options.quality`: a number, a level, a value from the upload's metadata, or a map of those by format. */
import * as z from "zod";
import { FORMAT_ALIASES, type OutputFormat } from "./formats.ts";
import { attribute, hints, isMap, keyword, type Path, unpackJson } from "./hand-typed.ts";
import { inRange, type Metadata, metadataReference, whyNotAscii } from "./processor-calls.ts";
import { describeIssues, type Reading, read } from "./reading.ts";
import { quote } from "./spelling.ts";

/** The mean SSIMULACRA 2 score that each level aims at, in every format. */
export const LEVEL_SCORES = { "auto:low": 60, "auto:eco": 70, "auto:good": 77, "auto:best": 85 } as const;

export type Level = keyof typeof LEVEL_SCORES;
export const DEFAULT_LEVEL: Level = "auto:good";

const number = z.int().min(1).max(100);
const level = keyword(["auto", "auto:low", "auto:eco", "auto:good", "auto:best"], {
  autoLow: "auto:low",
  autoEco: "auto:eco",
  autoGood: "auto:good",
  autoBest: "auto:best",
}).transform((word): Level => (word === "auto" ? DEFAULT_LEVEL : word));

const FORMATS = ["jpeg", "webp", "avif", "png", "tiff"] as const;
export type FormatWithQuality = (typeof FORMATS)[number];

const byFormat = <Value extends z.ZodType>(value: Value) =>
  z
    .strictObject(Object.fromEntries(FORMATS.map((format) => [format, value.optional()])))
    .register(hints, { aliases: FORMAT_ALIASES });

const fixed = z.union([number, level]);
const single = z.union([number, level, metadataReference.extend({ default: fixed.optional() })]);

/** The forms that {@link quality} takes, for editors. As a parser, a union can't say which form was meant. */
export const qualityForms = z.union([single, byFormat(single)]);

type Fixed = number | Level;
type Reference = z.output<typeof metadataReference> & { default?: Fixed };
type Single = Fixed | Reference;
export type Quality = Single | { readonly byFormat: { readonly [Format in OutputFormat]?: Single } };

function readFixed(typed: unknown, path: Path): Reading<Fixed> {
  const isWord = typeof typed === "string" && /^\s*[a-z]/i.test(typed);
  return isWord ? read(level, typed, { path }) : read(number, typed, { path });
}

const isReference = (value: unknown) => isMap(value) && attribute(value, "metadata") !== undefined;

function readSingle(typed: unknown, path: Path): Reading<Single> {
  if (!isReference(unpackJson(typed, path, []))) return readFixed(typed, path);
  const reference = read(metadataReference, typed, { path });
  if (!reference.ok) return reference;
  const { default: given, ...rest } = reference.value;
  if (given === undefined || given === null) return { ok: true, value: rest };
  const fallback = readFixed(given, [...path, "default"]);
  if (!fallback.ok) return fallback;
  return typeof fallback.value === "number" && !inRange(fallback.value, rest)
    ? { ok: false, issues: [{ path: [...path, "default"], message: "must be a number within min and max" }] }
    : { ok: true, value: { ...rest, default: fallback.value } };
}

const readBy = <Value>(reader: (typed: unknown) => Reading<Value>) =>
  z.unknown().transform((typed, context): Value => {
    const reading = reader(typed);
    if (reading.ok) return reading.value;
    for (const { path, message } of reading.issues) context.addIssue({ code: "custom", path: [...path], message });
    return z.NEVER;
  });

const qualityMap = byFormat(readBy((typed) => readSingle(typed, []))).transform((map) => ({ byFormat: map }));

export const quality = readBy((typed): Reading<Quality> => {
  const isMapByFormat = (isMap(typed) || /^\s*\{/.test(String(typed))) && !isReference(unpackJson(typed, [], []));
  return isMapByFormat ? read(qualityMap, typed) : readSingle(typed, []);
});

/** What a spec says for one format, before any metadata is read. */
export const qualityIn = (format: OutputFormat, given: Quality | undefined): Single | undefined =>
  typeof given === "object" && "byFormat" in given ? given.byFormat[format] : given;

/** A quality for one object. An unusable or out-of-range value gives the default and a warning. */
export function resolveQuality(given: Single | undefined, metadata: Metadata): { value?: Fixed; warning?: string } {
  if (typeof given !== "object") return { value: given };
  if (!Object.hasOwn(metadata, given.metadata)) return { value: given.default };
  const text = metadata[given.metadata] ?? "";
  const reading = readFixed(text, []);
  if (reading.ok && inRange(reading.value, given) && !whyNotAscii(text)) return { value: reading.value };
  const why = reading.ok
    ? (whyNotAscii(text) ?? `outside ${given.min ?? ""}..${given.max ?? ""}.`)
    : describeIssues(reading.issues);
  const warning = `Metadata ${quote(given.metadata)} is ${quote(text)}, so the default quality is used: ${why}`;
  return { value: given.default, warning };
}
