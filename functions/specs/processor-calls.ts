/** A spec's `processors`: each entry is read by its processor's own schema, and may draw on an object's metadata. */
import * as z from "zod";
import {
  attribute,
  hints,
  type Issue,
  innerSchemas,
  isMap,
  type Path,
  UNKNOWN_ATTRIBUTE,
  unpackJson,
} from "./hand-typed.ts";
import { choosesFiles, KEY_FROM_METADATA } from "./metadata-keys.ts";
import { parameterFor, processorFor } from "./pointers.ts";
import { describeIssues, describePath, type Reading, read } from "./reading.ts";
import { fold, quote, suggest } from "./spelling.ts";

/** What reading a spec needs to know of a processor. Its effect belongs to the imaging engine. */
export interface ProcessorSignature<Parameters = unknown> {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Part of every fingerprint: raising it makes the renditions that use this processor stale. */
  readonly version?: number;
  /** A map's schema, whose output is plain JSON data. */
  readonly parameters: z.ZodType<Parameters>;
  /** Keys in the uploads bucket that the effect reads, such as a watermark's file. */
  assets?(parameters: Parameters): readonly string[];
  /** Whether it crops around the image's focus, so that its files are rendered again when that moves. Default: false. */
  usesFocus?(parameters: Parameters): boolean;
  /** Those of `assets` that are fonts. The others are pictures. */
  fonts?(parameters: Parameters): readonly string[];
  /**
   * Whether its result may be transparent, for `format: auto`. Default: as the picture was before.
   *
   * @param fromMetadata the names of the parameters that are given as their defaults, and that may have any value
   */
  hasAlpha?(parameters: Parameters, before: boolean, fromMetadata: readonly string[]): boolean;
}

/** An object's user metadata, by lower-case name without `x-amz-meta-`. */
export type Metadata = Readonly<Record<string, string>>;

export const metadataReference = z.strictObject({
  metadata: z
    .string()
    .min(1)
    .transform((name) =>
      name
        .trim()
        .toLowerCase()
        .replace(/^x-amz-meta-/, ""),
    )
    .describe("The name of the object's metadata entry that supplies the value"),
  default: z.unknown().optional().describe("The value when the entry is absent, unusable or out of range"),
  min: z.number().optional(),
  max: z.number().optional(),
});

/** The `min` and `max` of text bound its length. */
type Reference = z.output<typeof metadataReference> & { isText?: true };

export interface ProcessorCall {
  readonly processor: ProcessorSignature;
  /** The parameters for an object with no metadata. */
  readonly parameters: unknown;
  /** The parameters that metadata may supply, by their path. */
  readonly references: ReadonlyMap<string, Reference>;
  readonly typed: Record<string, unknown>;
}

/** A number, a colour or an anchor. */
const takesValue = (schema: z.core.$ZodType): boolean =>
  schema._zod.def.type === "number" ||
  hints.get(schema)?.fromMetadata === true ||
  innerSchemas(schema).some(takesValue);

const takesText = (schema: z.core.$ZodType): boolean =>
  schema._zod.def.type === "string" || innerSchemas(schema).some(takesText);

export function inRange(value: unknown, { min, max, isText }: Reference): boolean {
  const amount = isText ? [...String(value)].length : Number(value);
  return (min === undefined || amount >= min) && (max === undefined || amount <= max);
}

/** Only text may be more than ASCII. If a wide space after a number were trimmed, stored fingerprints would change. */
export const whyNotAscii = (value: string): string | undefined =>
  /[^\t -~]/.test(value) ? "must be ASCII." : undefined;

function readParameters(processor: ProcessorSignature, typed: unknown, supplied: ReadonlyMap<string, string>) {
  const references = new Map<string, Reference>();
  const paths = new Map<string, Path>();
  const issues: Issue[] = [];
  const reading = read(processor.parameters, typed, {
    substitute(schema, map, path) {
      if (attribute(map, "metadata") === undefined || !(takesValue(schema) || takesText(schema))) return undefined;
      const reference = read(metadataReference, map, { path });
      if (!reference.ok) {
        issues.push(...reference.issues);
        return { value: attribute(map, "default") };
      }
      const fallback = reference.value.default ?? undefined;
      const bounded: Reference = { ...reference.value, ...(!takesValue(schema) && { isText: true }) };
      if (fallback !== undefined && !inRange(fallback, bounded)) {
        const message = `must ${bounded.isText ? "have a length" : "be a number"} within min and max`;
        issues.push({ path: [...path, "default"], message });
      }
      const clean = read(schema, fallback);
      references.set(describePath(path), { ...bounded, default: clean.ok ? clean.value : fallback });
      paths.set(describePath(path), path);
      return { value: supplied.get(describePath(path)) ?? fallback };
    },
  });
  if (!reading.ok) issues.push(...reading.issues.map((issue) => pointToDefault(issue, references)));
  return { parameters: reading.ok ? reading.value : undefined, references, paths, issues };
}

/** The parameters from metadata that would choose a file. */
function keysFromMetadata(processor: ProcessorSignature, typed: unknown): Issue[] {
  if (!processor.assets) return [];
  const { references, paths } = readParameters(processor, typed, new Map());
  return [...paths].flatMap(([name, path]) => {
    const keysWith = (value?: string) => {
      const { parameters } = readParameters(processor, typed, new Map(value === undefined ? [] : [[name, value]]));
      return parameters === undefined ? undefined : processor.assets?.(parameters);
    };
    return choosesFiles(references.get(name)?.default, keysWith) ? [{ path, message: KEY_FROM_METADATA }] : [];
  });
}

/** For a value that `keysFromMetadata` didn't think of. */
function whyOtherFile({ processor, parameters }: ProcessorCall, tried: unknown): string | undefined {
  const usual = processor.assets?.(parameters) ?? [];
  return processor.assets?.(tried).some((key) => !usual.includes(key)) ? `${KEY_FROM_METADATA}.` : undefined;
}

const pointToDefault = (issue: Issue, references: ReadonlyMap<string, Reference>): Issue =>
  references.has(describePath(issue.path)) ? { ...issue, path: [...issue.path, "default"] } : issue;

function pointToSpec(issue: Issue): Issue {
  const isUnknown = issue.path.length === 1 && issue.message.startsWith(UNKNOWN_ATTRIBUTE);
  const advice = isUnknown && parameterFor(String(issue.path[0]));
  return advice ? { ...issue, message: `${UNKNOWN_ATTRIBUTE}; ${advice}` } : issue;
}

function readCall(entry: unknown, processors: readonly ProcessorSignature[]): Reading<ProcessorCall> {
  const issues: Issue[] = [];
  const map = unpackJson(entry, [], issues);
  if (issues.length > 0) return { ok: false, issues };
  const refuse = (path: Path, message: string) => ({ ok: false as const, issues: [{ path, message }] });
  if (!isMap(map)) return refuse([], `must be a map such as {"type": "ResizeToFit", "width": 800}, not ${quote(map)}`);

  const type = attribute(map, "type");
  if (typeof type !== "string") {
    // YAML reads `{type:ResizeToFit}` as one name with no value.
    const joined = Object.keys(map).find((name) => /^type:/i.test(name));
    if (joined) return refuse([], `put a space after the colon in ${quote(joined)}, and after every other colon`);
    return refuse(["type"], 'must name a processor, such as "ResizeToFit"');
  }
  const processor = processors.find(({ name, aliases = [] }) => [name, ...aliases].map(fold).includes(fold(type)));
  if (!processor) {
    const names = processors.map(({ name }) => name);
    return refuse(["type"], `${quote(type)} is not a processor; ${processorFor(type) ?? suggest(type, names)}`);
  }

  const typed = Object.fromEntries(Object.entries(map).filter(([name]) => fold(name) !== "type"));
  const keys = keysFromMetadata(processor, typed);
  if (keys.length > 0) return { ok: false, issues: keys };
  const { issues: faults, parameters, references } = readParameters(processor, typed, new Map());
  return faults.length > 0
    ? { ok: false, issues: faults.map(pointToSpec) }
    : { ok: true, value: { processor, typed, parameters, references } };
}

/** The schema of one entry in `processors`. */
export const processorCall = (processors: readonly ProcessorSignature[]) =>
  z.unknown().transform((entry, context): ProcessorCall => {
    let reading: Reading<ProcessorCall>;
    try {
      reading = readCall(entry, processors);
    } catch (error) {
      // A user's own schema may throw, and one record must never stop the others.
      reading = { ok: false, issues: [{ path: [], message: `its parameters can't be read: ${String(error)}` }] };
    }
    if (reading.ok) return reading.value;
    for (const { path, message } of reading.issues) context.addIssue({ code: "custom", path: [...path], message });
    return z.NEVER;
  });

/** A call's parameters for one object. An unusable or out-of-range value gives the default and a warning. */
export function resolveCall(call: ProcessorCall, metadata: Metadata): { parameters: unknown; warnings: string[] } {
  let { parameters } = call;
  const supplied = new Map<string, string>();
  const warnings: string[] = [];
  for (const [path, reference] of [...call.references].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const value = Object.hasOwn(metadata, reference.metadata) ? metadata[reference.metadata] : undefined;
    if (value === undefined) continue;
    const trial = readParameters(call.processor, call.typed, new Map([...supplied, [path, value]]));
    const range = [reference.min ?? "", reference.max ?? ""].join("..");
    // The value may be sound by itself, and conflict with another parameter, which must then be named.
    const issues = trial.issues.map((issue) =>
      describePath(issue.path).startsWith(path) ? { ...issue, path: [] } : issue,
    );
    const why =
      describeIssues(issues) ||
      (!inRange(value, reference) && `${reference.isText ? "its length is " : ""}outside ${range}.`) ||
      (!reference.isText && whyNotAscii(value)) ||
      whyOtherFile(call, trial.parameters);
    if (!why) {
      supplied.set(path, value);
      parameters = trial.parameters;
    } else {
      const subject = `Metadata ${quote(reference.metadata)} is ${quote(value)}`;
      warnings.push(
        `${subject}, so ${call.processor.name} uses its default ${path}${issues[0]?.path.length ? "." : ":"} ${why}`,
      );
    }
  }
  return { parameters, warnings };
}
