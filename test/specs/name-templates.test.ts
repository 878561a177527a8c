import { expect, test } from "vitest";
import { keyFromTemplate } from "../../functions/pipeline/renditions/template-keys.ts";
import { problemOf } from "../support/catalog.ts";

const keyOf = (template, name) =>
  keyFromTemplate(template, { spec: "card", source: "pets/My Dog.png", format: "jpeg", ...name }, "f", {
    width: 80,
    height: 60,
  });

test.each([
  ["img/{dir}/{slug}-{width}w.{hash}.{ext}", {}, "img/pets/my-dog-80w.HASH.jpg"],
  ["img/{dir}/{slug}.{hash}.{ext}", { source: "dog" }, "img/dog.HASH.jpg"],
  ["{dir}/{name}.{hash}.{ext}", { source: "$&{ext}.png" }, "$&{ext}.HASH.jpg"],
  ["{spec}/{width}x{height}/{hash}.{ext}", { isPrivate: true }, "_private/card/80x60/HASH.jpg"],
  ["{dir}/{hash}.{ext}", { source: "_private/a.png" }, "card/HASH.jpg"],
  ["{dir}/{hash}.{ext}", { source: "a@9w/a.png" }, "card/HASH.jpg"],
  ["{name}/{hash}.{ext}", { source: "x".repeat(1020), width: 80 }, "card@80w/HASH.jpg"],
])("%s gives %j the key %s", (template, name, key) => {
  expect(keyOf(template, name).replace(/[\da-f]{24}/, "HASH")).toBe(key);
});

test("no two specs or widths share a key", () => {
  const keys = [{}, { width: 80 }, { spec: "other" }].map((name) => keyOf("{hash}.{ext}", name));
  expect(new Set(keys).size).toBe(3);
});

test.each([
  [{ namer: "{name}.{ext}" }, /^namer: needs \{hash\} and \{ext\}/],
  [{ namer: "{slgu}.{hash}.{ext}" }, /^namer: "\{slgu\}" is not a placeholder; did you mean "slug"/],
  [{ namer: "_private/{hash}.{ext}" }, /^namer: may have only/],
  [{ namer: "/img/{hash}.{ext}" }, /^namer: may have only/],
  [{ namer: "img/{name.{hash}.{ext}" }, /^namer: may have only/],
  [{ namer: "img/../{hash}.{ext}" }, /^namer: has a folder that is empty/],
  [{ namer: "hsah" }, /^namer: .*hash/],
  [{ namer: "{hash}.{ext}", strategy: "onDemand" }, /needs "stable"/],
])("%j is invalid", (attributes, problem) => expect(problemOf(attributes)).toMatch(problem));
