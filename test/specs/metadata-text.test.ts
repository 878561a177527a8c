import { expect, test } from "vitest";
import { withCustomProcessors } from "../../functions/imaging/processors/index.ts";
import { defineProcessor, z } from "../../functions/imaging/processors/public.ts";
import { catalogReader } from "../../functions/specs/catalog.ts";
import { DEFAULT_LIMITS } from "../../functions/specs/limits.ts";
import { recipeOf } from "../../functions/specs/recipe.ts";
import { decodeMetadata } from "../../functions/storage/ascii-headers.ts";

const Badge = defineProcessor({
  name: "Badge",
  parameters: z.strictObject({
    label: z.string().default(""),
    level: z.int().default(10),
    tier: z.string().default(""),
  }),
  assets: ({ level, tier }) => [`badges/${level}${tier === "gold" ? "-gold" : ""}.png`],
  steps: () => [],
});
const readCatalog = catalogReader({ processors: withCustomProcessors({ Badge }), limits: DEFAULT_LIMITS });
const from = (fallback, more = {}) => ({ metadata: "m", default: fallback, ...more });

function resolve(processor, m, options = {}) {
  const [spec] = readCatalog([{ id: "a", processors: [processor], options }]).specs;
  const { recipe, warnings } = recipeOf(spec, { format: "jpeg", hasAlpha: false }, { m });
  return { ...recipe.processors[0].parameters, ...recipe.outputs[0].options, warnings };
}

test.each(["Grüße", "42", "true", "[1]", '{"metadata":"other"}'])("the text %j arrives as it is", (text) => {
  expect(resolve({ type: "Text", text: from("") }, text)).toMatchObject({ text, warnings: [] });
  expect(resolve({ type: "Badge", label: from("") }, text)).toMatchObject({ label: text, warnings: [] });
});

test("`max` bounds the length of text", () => {
  const processor = { type: "Text", text: from("?", { max: 3 }) };
  expect(resolve(processor, "🙂🙂🙂")).toMatchObject({ text: "🙂🙂🙂" });
  expect(resolve(processor, "four")).toMatchObject({ text: "?", warnings: [expect.stringContaining("its length")] });
});

test.each([
  [{ type: "Watermark", image: from("logo.png") }, "image"],
  [{ type: "Watermark", image: from(undefined) }, "image"],
  [{ type: "Text", text: "a", font: from(undefined) }, "font"],
  [{ type: "Text", text: "a", font: ["a.ttf", from("b.ttf")] }, "font[1]"],
  [{ type: "Badge", level: from(10) }, "level"],
])("%j is invalid", (processor, path) => {
  const [{ problem }] = readCatalog([{ id: "a", processors: [processor] }]).invalid;
  expect(problem).toContain(`processors[0].${path}: a file's key can't come from metadata`);
});

test("a value that would choose another file is not used, even if the spec seemed valid", () => {
  const warnings = [expect.stringContaining("a file's key")];
  expect(resolve({ type: "Badge", tier: from("") }, "gold")).toMatchObject({ tier: "", warnings });
});

test("a number that S3 returns encoded stays unusable, so that its fingerprint stays too", () => {
  const { m } = decodeMetadata({ m: "=?UTF-8?B?NTDCoA==?=" });
  expect(m).toBe("50\u00a0");
  const resolved = resolve({ type: "ResizeToFit", width: from(9) }, m, { quality: from(70) });
  expect(resolved).toMatchObject({ width: 9, quality: 70 });
});

test.each([
  ["=?utf-8?q?caf=C3=A9_au_lait?=", "café au lait"],
  ["=?ISO-8859-1?Q?caf=E9?= noir", "café noir"],
  ["=?UTF-8?B?5w==?= =?UTF-8?B?jKs=?=", "猫"],
  [Buffer.from("猫").toString("latin1"), "猫"],
  ["=?UTF-8?B?/w==?=", "=?UTF-8?B?/w==?="],
  ["=?klingon?B?YQ==?=", "=?klingon?B?YQ==?="],
  ["50% =? x", "50% =? x"],
])("the header %j is read as %j", (header, text) => expect(decodeMetadata({ m: header })).toEqual({ m: text }));
