/** Only what was made for the public is published. */
import { describe, expect, test } from "vitest";
import { connect } from "../../client/library/index.ts";
import { BLUE, flatCard, lookAt, sameColors } from "../support/pictures.ts";
import { pipelineWith, rule } from "../support/stories.ts";

const [red, blue] = [await flatCard(), await flatCard(BLUE)];
const CLEAN = { id: "s", source: "photos/", format: "png", access: "private" };
const covered = (image) => ({
  ...CLEAN,
  access: "public",
  processors: [{ type: "Watermark", image, scale: 1, margin: 0, opacity: 1 }],
});
const KEEP = rule({ id: "keep", cleanup: false });

async function withPhoto(records) {
  const pipeline = await pipelineWith(records);
  await pipeline.add("mark.png", blue);
  await pipeline.add("photos/a", red);
  return { ...pipeline, renditor: await connect({ endpoint: pipeline.endpoint }) };
}

describe("one edit that makes a spec public and covers its picture", () => {
  test("never copies the clean file to the public bucket", async () => {
    const pipeline = await withPhoto([CLEAN]);
    expect(await pipeline.keysOf("CopyObject", () => pipeline.put(covered("mark.png")))).toEqual([]);
    const { quadrants } = await lookAt((await pipeline.rendition("s/photos/a.png")).body);
    expect(sameColors(quadrants[0], BLUE)).toBe(true);
    expect(await pipeline.privateKeys()).toEqual([]);
  });

  test("leaves it private if the watermark's key is mistyped", async () => {
    const pipeline = await withPhoto([CLEAN]);
    await pipeline.put(covered("mrak.png"));
    expect((await pipeline.cdn("s/photos/a.png")).status).toBe(404);
    expect(await pipeline.renditionKeys()).toEqual([]);
  });

  test("leaves it private if the image is detached, until the spec is what made it", async () => {
    const pipeline = await withPhoto([CLEAN, KEEP]);
    await pipeline.discard("photos/a");
    await pipeline.put(covered("mark.png"));
    expect(await pipeline.renditionKeys()).toEqual([]);
    expect((await pipeline.renditor.sweep()).drift).toEqual([]);

    await pipeline.put(CLEAN);
    await pipeline.put({ ...CLEAN, access: "public" });
    expect(await pipeline.renditionKeys()).toEqual(["s/photos/a.png"]);
  });
});

const PUBLIC = { id: "s", format: "png" };
const closing = (folder) => rule({ id: `rules:${folder}`, source: `${folder}/`, access: "private" });

test("the job of a private rule is done only when detached images are private too", async () => {
  const pipeline = await withPhoto([PUBLIC, KEEP]);
  await pipeline.discard("photos/a");
  const [{ job }] = await pipeline.renditor.specs.put(closing("photos"));
  await pipeline.renditor.jobs.wait(job);
  expect(await pipeline.renditionKeys("s/photos/")).toEqual([]);
});

test("sixty private rules cost one scan of the images table to plan, and one to apply", async () => {
  const calls = [];
  const onRequest = ({ headers, body }) => calls.push(`${headers["x-amz-target"]} ${body?.TableName}`);
  const scans = () => calls.splice(0).filter((call) => call.endsWith(".Scan renditor-images"));
  const pipeline = await pipelineWith([PUBLIC, KEEP], { onRequest });
  const { specs } = await connect({ endpoint: pipeline.endpoint });
  const rules = Array.from({ length: 60 }, (_, at) => closing(`team${at}`));
  for (const key of ["team0/a", "team59/a"]) await pipeline.add(key, red).then(() => pipeline.discard(key));

  const planned = await specs.plan(rules);
  expect(scans()).toHaveLength(1);
  expect(planned.filter(({ access }) => access?.madePrivate === 1)).toHaveLength(2);
  await specs.put(rules);
  await pipeline.settle();
  expect(scans()).toHaveLength(1);
  expect(await pipeline.renditionKeys()).toEqual([]);
});

test.each([
  ["a private folder takes the old public files down", "secret/a", []],
  ["a public folder keeps them", "other/a", ["s/photos/a.png"]],
])("under cleanup: false, a move into %s", async (_, to, left) => {
  const pipeline = await withPhoto([PUBLIC, KEEP, closing("secret")]);
  await pipeline.renditor.move("photos/a", to);
  expect(await pipeline.renditionKeys("s/photos/")).toEqual(left);
});

test("a private picture that a public spec draws gets a warning, on whichever record comes second", async () => {
  const { renditor, put } = await withPhoto([]);
  const warningsOf = async (record) =>
    (await renditor.specs.check(record))[0].warnings.filter((one) => /draws it/.test(one));
  const spec = covered("secret/mark.png");
  await put(closing("secret"));
  expect(await warningsOf(spec)).toEqual([
    expect.stringContaining('"secret/mark.png" is private by the rule "rules:secret"'),
  ]);
  expect(await warningsOf({ ...spec, access: "private" })).toEqual([]);
  expect(await warningsOf({ ...spec, source: "secret/" })).toEqual([]);
  await put(spec);
  expect(await warningsOf(closing("secret"))).toHaveLength(1);
});
