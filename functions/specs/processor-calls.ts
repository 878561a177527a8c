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
  /** Whether its result may be transparent, for `format: auto`. Default: as the picture was before. */
  hasAlpha?(parameters: Parameters, before: boolean): boolean;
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

type Reference = z.output<typeof metadataReference>;

export interface ProcessorCall {
  readonly processor: ProcessorSignature;
  /** The parameters for an object with no metadata. */
  readonly parameters: unknown;
  /** The parameters that metadata may supply, by their path. */
  readonly references: ReadonlyMap<string, Reference>;
  readonly typed: Record<string, unknown>;
}

const mayComeFromMetadata = (schema: z.core.$ZodType): boolean =>
  schema._zod.def.type === "number" ||
  hints.get(schema)?.fromMetadata === true ||
  innerSchemas(schema).some(mayComeFromMetadata);

export const inRange = (value: unknown, { min, max }: Reference) =>
  (min === undefined || Number(value) >= min) && (max === undefined || Number(value) <= max);

function readParameters(processor: ProcessorSignature, typed: unknown, supplied: ReadonlyMap<string, string>) {
  const references = new Map<string, Reference>();
  const issues: Issue[] = [];
  const reading = read(processor.parameters, typed, {
    substitute(schema, map, path) {
      if (attribute(map, "metadata") === undefined || !mayComeFromMetadata(schema)) return undefined;
      const reference = read(metadataReference, map, { path });
      if (!reference.ok) {
        issues.push(...reference.issues);
        return { value: attribute(map, "default") };
      }
      const fallback = reference.value.default ?? undefined;
      if (fallback !== undefined && !inRange(fallback, reference.value)) {
        issues.push({ path: [...path, "default"], message: "must be a number within min and max" });
      }
      const clean = read(schema, fallback);
      references.set(describePath(path), { ...reference.value, default: clean.ok ? clean.value : fallback });
      return { value: supplied.get(describePath(path)) ?? fallback };
    },
  });
  if (!reading.ok) issues.push(...reading.issues.map((issue) => pointToDefault(issue, references)));
  return { parameters: reading.ok ? reading.value : undefined, references, issues };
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
  const { issues: faults, ...call } = readParameters(processor, typed, new Map());
  return faults.length > 0
    ? { ok: false, issues: faults.map(pointToSpec) }
    : { ok: true, value: { processor, typed, ...call } };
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
    if (trial.issues.length === 0 && inRange(value, reference)) {
      supplied.set(path, value);
      parameters = trial.parameters;
    } else {
      const range = [reference.min ?? "", reference.max ?? ""].join("..");
      const why = describeIssues(trial.issues.map(({ message }) => ({ path: [], message }))) || `outside ${range}.`;
      const subject = `Metadata ${quote(reference.metadata)} is ${quote(value)}`;
      warnings.push(`${subject}, so ${call.processor.name} uses its default ${path}: ${why}`);
    }
  }
  return { parameters, warnings };
}
