import { expect, test } from "vitest";
import { described } from "../imaging/described.ts";
import { flatCard } from "../support/pictures.ts";
import { clientWith, rule, THUMB } from "../support/stories.ts";

const photo = await described({ iptc: [[120, "Boats."]] });
const DETAILS = { caption: "Boats.", perceptualHash: expect.stringMatching(/^[\da-f]{16}$/) };

test.each([
  ["a plain upload", {}, "a", "ready"],
  ["a staged upload", {}, ".renditor/staged/a", "ready"],
  ["a master, which has lost its metadata,", { process: { format: "webp" } }, "a", "ready"],
  ["an upload under review", { review: true }, "a", "pending"],
])("%s has its details in its record and its first event", async (_, attributes, key, status) => {
  const p = await clientWith([THUMB, rule({ details: true, ...attributes })]);
  await p.add(key, photo);
  expect(await p.renditor.get("a")).toMatchObject({ status, details: DETAILS });
  expect(p.events()).toMatchObject([{ record: { details: DETAILS } }]);
});

test("details outlast an edit, and not a new upload", async () => {
  const p = await clientWith([THUMB, rule({ details: true, process: { format: "webp" } })]);
  const { details } = await p.add("a", photo);
  expect((await p.renditor.edit("a", { rotate: 90 })).details).toEqual(details);
  expect((await p.add("a", await flatCard())).details).not.toHaveProperty("caption");
});

test("generate adds them to stored images, once, and writes no file", async () => {
  const p = await clientWith([THUMB]);
  await p.add("a", photo);
  await p.put(rule({ details: true }));
  expect(await p.renditor.get("a")).not.toHaveProperty("details");
  expect((await p.renditor.sweep()).drift).toEqual([]);

  const generate = () => p.renditor.generate().then(() => p.settle());
  expect(await p.keysOf("PutObject", generate)).toEqual([]);
  expect((await p.renditor.get("a")).details).toEqual(DETAILS);
  expect(await p.keysOf("GetObject", generate)).toEqual([]);
});
