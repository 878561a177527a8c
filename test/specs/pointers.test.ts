import { expect, test } from "vitest";
import { BUILT_IN_PROCESSORS, withCustomProcessors } from "../../functions/imaging/processors/index.ts";
import { defineProcessor, z } from "../../functions/imaging/processors/public.ts";
import { catalogReader } from "../../functions/specs/catalog.ts";
import { DEFAULT_LIMITS } from "../../functions/specs/limits.ts";
import { drawingFields } from "../../functions/specs/spec.ts";
import { problemOf } from "../support/catalog.ts";

test.each(
  Object.entries({
    ResizeToFit: "fit inside contain Pad",
    ResizeToFill: "cover FILL",
    ResizeToCover: "outside",
    Resize: "stretch",
    Crop: "extract",
    ResizeCanvas: "extend",
    AddBorder: "Border",
    TrimBorderColor: "Trim",
    GaussianBlur: "Blur",
    Adjust: "Grayscale Greyscale black_and_white Sharpen Saturation Brightness Contrast",
    Transpose: "Rotate90 Flip flop Mirror",
    Rotate: "Rotation",
    Text: "Caption annotate",
    RoundCorners: "circle border-radius",
    ColorOverlay: "Tint",
    MakeOpaque: "Flatten",
    SetOpacity: "Opacity",
    Watermark: "Composite",
  }).flatMap(([meant, names]) => names.split(" ").map((name) => [name, meant])),
)("the processor %s points to a call of %s that is valid as it stands", (type, meant) => {
  const call = JSON.parse(/is not a processor; use (\{.*\})/.exec(problemOf({ processors: [{ type }] }))[1]);
  expect(call.type).toBe(meant);
  expect(problemOf({ processors: [call] })).toBeUndefined();
});

test.each([
  [{ width: 100 }, /^width: unknown attribute; resizing is a processor.*ResizeToFit/],
  [{ Height: 100 }, /^Height: .*ResizeToFit/],
  [{ max_width: 100 }, /ResizeToFit/],
  [{ fit: "cover" }, /ResizeToFill to crop/],
  [{ grayscale: true }, /in "processors", use \{"type": "Adjust", "color": 0\}/],
  [{ rotate: 90 }, /in "processors", use \{"type": "Rotate"/],
  [{ text: "Hi" }, /in "processors", use \{"type": "Text"/],
  [{ prefix: "a/" }, /use "source"/],
  [{ processors: [{ type: "WebP" }] }, /"format": "webp"/],
  [{ processors: [{ type: "ResizeToFit", width: 9, quality: 9 }] }, /quality: .*"options": \{"quality"/],
  [{ processors: [{ type: "ResizeToFit", width: 9, fit: "cover" }] }, /fit: .*ResizeToFill covers/],
  [{ kind: "rule", maxWidth: 9 }, /use dimensions\.w/],
  [{ kind: "rule", maxSize: 9 }, /use size/],
  [{ kind: "rule", size: { max: "5MB" } }, /^size\.max: unknown attribute; use "lte"/],
  [{ kind: "rule", size: { min: "5KB" } }, /^size\.min: unknown attribute; use "gte"/],
  [{ kind: "rule", dimensions: { max: [9, 9] } }, /^dimensions\.max: .*use "lte"/],
  [{ kind: "rule", dimensions: { w: { min: 9 } } }, /^dimensions\.w\.min: .*use "gte"/],
  [{ kind: "rule", processors: [] }, /only by "process"/],
  [{ kind: "rule", process: { width: 9 } }, /^process\.width: .*ResizeToFit/],
  [{ widts: [9] }, /did you mean "widths"/],
])("%j is told where that goes", (record, problem) => expect(problemOf(record)).toMatch(problem));

test("every encoder option at the top of a spec points to its place", () => {
  const { options } = drawingFields({ processors: BUILT_IN_PROCESSORS, limits: DEFAULT_LIMITS });
  for (const name of Object.keys(options.unwrap().shape)) expect(problemOf({ [name]: 1 })).toContain(`options.${name}`);
});

test.each(["spec", "rule"])("no message about a %s offers an attribute that Renditor writes", (kind) => {
  for (const name of ["zzzzzzzz", "problm", "managed"]) {
    expect(problemOf({ kind, [name]: 1 })).toMatch(/unknown attribute; use one of .*description\.$/);
  }
});

test("a user's own processor may take one of those names", () => {
  const Blur = defineProcessor({ name: "Blur", parameters: z.object({ quality: z.int() }), steps: () => [] });
  const readCatalog = catalogReader({ processors: withCustomProcessors({ Blur }), limits: DEFAULT_LIMITS });
  expect(readCatalog([{ id: "a", processors: [{ type: "Blur", quality: 1 }] }]).invalid).toEqual([]);
});
