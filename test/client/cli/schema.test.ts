import { readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { EXAMPLE_RECORDS } from "../../../client/cli/dev/examples.ts";
import { BUILT_IN_PROCESSORS } from "../../../functions/imaging/processors/index.ts";
import { catalogReader } from "../../../functions/specs/catalog.ts";
import { DEFAULT_LIMITS } from "../../../functions/specs/limits.ts";
import { buildSchema } from "../../../scripts/write-schema.ts";
import { describeWithCorpus, readShared } from "../../support/shared.ts";
import { ROOT } from "./run.ts";

const schema = JSON.parse(readFileSync(join(ROOT, "schema.json"), "utf8"));
const accepts = new Ajv({ strictTuples: false, strictTypes: false }).compile(schema);
const readCatalog = catalogReader({ processors: BUILT_IN_PROCESSORS, limits: DEFAULT_LIMITS });
const verdicts = (record) => ({ schema: accepts(record), parser: readCatalog([record]).invalid.length === 0 });

const spec = (...processors) => ({ id: "a", processors });
const rule = (attributes) => ({ id: "r", kind: "rule", ...attributes });

test("schema.json is current; `node scripts/write-schema.ts` writes it", () => {
  expect(schema).toEqual(JSON.parse(JSON.stringify(buildSchema())));
});

test.each([
  { id: "avatars:thumbnail", source: "avatars/", format: "jpeg", options: { quality: 60 } },
  { id: "a", source: [], format: ["jpg", "webp"], widths: [400], strategy: "justInTime", description: "A note" },
  spec({ type: "ResizeToFit", width: { metadata: "thumb-width", default: 100, max: 400 } }),
  spec({ type: "ResizeToFill", width: 1, height: 1, anchor: { metadata: "focus", default: "top" } }),
  spec({ type: "ResizeToFill", width: 1, height: 1, anchor: [{ metadata: "x", default: 0.5 }, 0.5] }),
  spec({ type: "AddBorder", thickness: [1, 2, 3, 4], color: { metadata: "tint", default: [0, 0, 0] } }),
  spec({ type: "ImageOverlay", image: "marks/logo.png" }),
  rule({ size: { lt: 120, err: "Too big" }, dimensions: { w: { gte: 200 }, h: { lt: 400 } }, aspectRatio: 1.2 }),
  rule({ size: "5MB", dimensions: "400x500", format: { ne: ["gif"] }, mode: null, unzip: "delete" }),
  rule({ process: { processors: [{ type: "Thumbnail", width: 9 }], format: "png" }, fetchUrls: ["example.com"] }),
])("the schema and the parser both accept %j", (record) => {
  expect(verdicts(record)).toEqual({ schema: true, parser: true });
});

test.each([
  { source: "no-id/" },
  { id: "a b" },
  { id: "a", fromat: "png" },
  { id: "a", size: 100 },
  { id: "a", options: { quality: { metadata: "q", default: 500 } } },
  spec({ type: "ResizeToFitt", width: 1 }),
  spec({ type: "ResizeToFill", width: 1 }),
  spec({ type: "ResizeToFit", width: 0 }),
  spec({ type: "ResizeToFit", width: { default: 1 } }),
  spec({ type: "ResizeToFit", width: 1, upscale: { metadata: "up" } }),
  rule({ size: { under: 5 } }),
  rule({ process: { processors: [{ type: "Crop" }] } }),
])("the schema and the parser both refuse %j", (record) => {
  expect(verdicts(record)).toEqual({ schema: false, parser: false });
});

test.each(BUILT_IN_PROCESSORS.map(({ name }) => name))("the parameters of %s are checked", (type) => {
  expect(accepts(spec({ type, nonsense: 1 }))).toBe(false);
  expect(accepts.errors.some(({ schemaPath }) => schemaPath.endsWith("type/enum"))).toBe(false);
});

test("examples/specs.yaml holds the records that dev starts with, and the schema accepts it", () => {
  const records = parse(readFileSync(join(ROOT, "examples/specs.yaml"), "utf8"));
  expect(records).toEqual(EXAMPLE_RECORDS);
  expect(accepts(records)).toBe(true);
});

test.each(["specs.md", "rules.md"])("the schema accepts the record that %s opens with", (page) => {
  const [, json] = /```json\n([^`]+)```/.exec(readFileSync(join(ROOT, "docs", page), "utf8"));
  expect(accepts(JSON.parse(json))).toBe(true);
});

describeWithCorpus("against the shared material", () => {
  test("the schema accepts every reference chain of processors", () => {
    const cases = JSON.parse(readShared("processors/cases.json"));
    expect(cases.length).toBeGreaterThan(40);
    expect(cases.filter(({ processors }) => !accepts(spec(...processors)))).toEqual([]);
  });
});
