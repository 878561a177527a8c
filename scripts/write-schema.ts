/** Writes schema.json from the schemas that parse records. Run it after changing one: `node scripts/write-schema.ts`. */
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import * as z from "zod";
import { BUILT_IN_PROCESSORS, type Processor } from "../functions/imaging/processors/index.ts";
import { Text } from "../functions/imaging/processors/text.ts";
import { hints } from "../functions/specs/hand-typed.ts";
import { DEFAULT_LIMITS } from "../functions/specs/limits.ts";
import { anchor, color } from "../functions/specs/parameters.ts";
import { metadataReference } from "../functions/specs/processor-calls.ts";
import { qualityForms } from "../functions/specs/quality.ts";
import { ruleSchema } from "../functions/specs/rule.ts";
import { specSchema } from "../functions/specs/spec.ts";

type Json = z.core.JSONSchema.BaseSchema;
type Adjust = (schema: z.core.$ZodType, json: Json) => void;

const ref = (name: string) => ({ $ref: `#/definitions/${name}` });
const METADATA = ref("metadataReference");

function addAliases(schema: z.core.$ZodType, json: Json): void {
  for (const [alias, name] of Object.entries(hints.get(schema)?.aliases ?? {})) {
    if (json.enum?.includes(name)) json.enum = [...new Set([...json.enum, alias])];
    const property = json.properties?.[name];
    if (json.properties && property) json.properties[alias] = property;
  }
}

/** Other strings are keys, or the spellings of a colour or an anchor. */
const isText = (schema: z.core.$ZodType) => schema === Text.parameters.shape.text;

function allowMetadata(schema: z.core.$ZodType, json: Json): void {
  if (schema._zod.def.type !== "number" && !isText(schema) && !hints.get(schema)?.fromMetadata) return;
  // A schema with a description is a copy, and has inherited this from its original.
  if (json.anyOf?.includes(METADATA)) return;
  const { description, anyOf, ...own } = json;
  for (const name of Object.keys(own)) delete json[name];
  json.anyOf = [...(anyOf ?? [own]), METADATA];
}

/** Kinds of value that many processors take. Each is written once. */
const SHARED = Object.entries({ color, anchor });

function shareOrAllowMetadata(schema: z.core.$ZodType, json: Json): void {
  const [shared] = SHARED.find(([, one]) => one === schema) ?? [];
  if (shared) json.anyOf = [ref(shared)];
  else if (!json.anyOf?.[0]?.$ref) allowMetadata(schema, json);
}

function convert(schema: z.ZodType, adjust?: Adjust): Json {
  const { $schema: _, ...json } = z.toJSONSchema(schema, {
    target: "draft-7",
    io: "input",
    override({ zodSchema, jsonSchema }) {
      addAliases(zodSchema, jsonSchema);
      adjust?.(zodSchema, jsonSchema);
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      // The parser reads each entry by the schema of the processor that it names.
      const calls = jsonSchema.properties?.processors;
      if (typeof calls === "object") calls.items = ref("processor");
      const quality = jsonSchema.properties?.effort && jsonSchema.properties.quality;
      if (typeof quality === "object") quality.allOf = [ref("quality")];
    },
  });
  return json;
}

const namesOf = ({ name, aliases = [] }: Processor) => [name, ...aliases];

function processorSchema(processor: Processor): Json {
  const { description, parameters } = processor;
  const json = convert(parameters, shareOrAllowMetadata);
  return { description, ...json, properties: { type: { description, enum: namesOf(processor) }, ...json.properties } };
}

/** With `if`, an editor reports the fault in the form that was meant, not a mismatch with every other form. */
const when = (name: string, values: string[], consequence: Json) => ({
  if: { properties: { [name]: { enum: values } }, required: [name] },
  // biome-ignore lint/suspicious/noThenProperty: it is JSON Schema's keyword
  then: consequence,
});

function recordSchema(schema: z.ZodType): Json {
  const json = convert(schema);
  return { ...json, properties: { $schema: { type: "string" }, ...json.properties } };
}

export function buildSchema(): Json {
  const vocabulary = { processors: BUILT_IN_PROCESSORS, limits: DEFAULT_LIMITS };
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "Renditor specs and rules",
    description: "One record of the specs table, or a list of them",
    anyOf: [ref("record"), { type: "array", items: ref("record") }],
    definitions: {
      record: { type: "object", ...when("kind", ["rule"], ref("rule")), else: ref("spec") },
      spec: recordSchema(specSchema(vocabulary)),
      rule: recordSchema(ruleSchema(vocabulary)),
      processor: {
        type: "object",
        properties: { type: { enum: BUILT_IN_PROCESSORS.flatMap(namesOf) } },
        required: ["type"],
        allOf: BUILT_IN_PROCESSORS.map((processor) => when("type", namesOf(processor), ref(processor.name))),
      },
      quality: convert(qualityForms),
      metadataReference: { description: "A value from the object's metadata", ...convert(metadataReference) },
      ...Object.fromEntries(SHARED.map(([name, schema]) => [name, convert(schema, allowMetadata)])),
      ...Object.fromEntries(BUILT_IN_PROCESSORS.map((processor) => [processor.name, processorSchema(processor)])),
    },
  };
}

if (import.meta.main) {
  const file = fileURLToPath(new URL("../schema.json", import.meta.url));
  const biome = fileURLToPath(import.meta.resolve("@biomejs/biome/bin/biome"));
  writeFileSync(file, JSON.stringify(buildSchema()));
  execFileSync(process.execPath, [biome, "format", "--write", file], { stdio: "inherit" });
}
