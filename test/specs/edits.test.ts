import { expect, test } from "vitest";
import { editedSize } from "../../functions/imaging/plan/edited.ts";
import { editsIn } from "../../functions/specs/edits.ts";
import { resolveCall } from "../../functions/specs/processor-calls.ts";
import { specOf } from "../support/catalog.ts";

test.each([
  ["crop", "0.1,0,0.8,1", { crop: [0.1, 0, 0.8, 1] }],
  ["crop", " [.1, 0, 0.8, 1.0] ", { crop: [0.1, 0, 0.8, 1] }],
  ["crop", "0.30000000000000004,1e-9,0.7,1", { crop: [0.3, 0, 0.7, 1] }],
  ["crop", "0,0,1,1", undefined],
  ["focus", "0.26,0.4", { focus: [0.26, 0.4] }],
  ["focus", "0,0,1,1", { focus: [0, 0, 1, 1] }],
  ["rotate", "270", { rotate: 270 }],
  ["rotate", "0", undefined],
])("%s: %s is read", (name, text, edits) => {
  expect(editsIn({ [`renditor-${name}`]: text })).toEqual({ edits, warnings: [] });
});

test.each([
  ["crop", "10,0,800,600"],
  ["crop", "0.5,0,0.6,1"],
  ["crop", "0,0,0,1"],
  ["crop", "0,0,1"],
  ["crop", "0,0,1,1,1"],
  ["crop", "-0.1,0,0.5,1"],
  ["focus", "26%,40%"],
  ["focus", "0,26;0,4"],
  ["focus", "0.5"],
  ["focus", "0.5,"],
  ["focus", "0.1.2,0.5"],
  ["focus", "1.2,0"],
  ["rotate", "45"],
  ["rotate", "-90"],
  ["rotate", ""],
])("%s: %j is ignored with a warning, and the other edits stay", (name, text) => {
  const other = name === "rotate" ? { focus: [0, 0] } : { rotate: 90 };
  const [[otherName, value]] = Object.entries(other);
  expect(editsIn({ [`renditor-${name}`]: text, [`renditor-${otherName}`]: String(value) })).toEqual({
    edits: other,
    warnings: [expect.stringContaining(`"renditor-${name}" is ${JSON.stringify(text)}, so it is ignored. It must be`)],
  });
});

test.each([
  [{}, [120, 80]],
  [{ rotate: 90 }, [80, 120]],
  [{ crop: [0.1, 0, 0.5, 0.5], rotate: 270 }, [40, 60]],
  [{ crop: [0.9999, 0.5, 0.0001, 0.0001] }, [1, 1]],
])("120x80 with %j is %j", (edits, [width, height]) => {
  expect(editedSize({ width: 120, height: 80 }, edits)).toEqual({ width, height });
});

test("a value from metadata that conflicts with another parameter gets a warning that names that one", () => {
  const { processors } = specOf({
    processors: [{ type: "Crop", width: 9, height: 9, anchor: "top", left: { metadata: "x" } }],
  });
  expect(resolveCall(processors[0], { x: "5" }).warnings).toEqual([
    `Metadata "x" is "5", so Crop uses its default left. anchor: can't go with left or top; give one or the other.`,
  ]);
});
