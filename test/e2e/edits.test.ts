import { describe, expect, test } from "vitest";
import { renditor as cli, folderWith } from "../client/cli/run.ts";
import { failsWith, fetchBytes, fill, fit } from "../client/connected.ts";
import { GREEN, lookAt, quadrantCard, RED, sameColors } from "../support/pictures.ts";
import { clientWith, pipelineWithSlowQueue, rule } from "../support/stories.ts";

const card = await quadrantCard();
const TOP_RIGHT = { crop: [0.5, 0, 0.5, 0.5] };
const SPECS = [
  { id: "fitted", processors: [fit(30)], namer: "hash" },
  { id: "filled", processors: [fill(10, 20)], namer: "hash" },
  { id: "as-it-came", processors: [fill(10, 20)], edits: false, namer: "hash" },
];

async function start(records = SPECS, options = {}) {
  const p = await clientWith(records, options);
  await p.add("a.png", card, { metadata: { title: "Card", credit: "Agency" } });
  return p;
}

const specsOf = (keys) => keys.map((key) => key.split("/")[0]);
const isAll = async (bytes, color) => sameColors((await lookAt(bytes)).quadrants, Array(4).fill(color));

describe("an edit renders only the files whose pixels it changes", () => {
  test.each([
    [{ focus: [0.1, 0.5] }, ["filled"]],
    [TOP_RIGHT, ["filled", "fitted"]],
    [{ rotate: 90 }, ["filled", "fitted"]],
    [{ crop: [0, 0, 1, 1], rotate: 0 }, []],
    [{ metadata: { title: "New" } }, []],
  ])("%j", async (changes, specs) => {
    const p = await start();
    expect(specsOf(await p.keysOf("PutObject", () => p.renditor.edit("a.png", changes)))).toEqual(specs);
    expect((await p.original("a.png")).body).toEqual(card);
    expect((await p.renditor.sweep()).drift).toEqual([]);
  });
});

test("edit changes only what it is given, and null removes it, back to the first URLs", async () => {
  const { renditor, events } = await start();
  const first = await renditor.get("a.png");
  await renditor.edit("a.png", { ...TOP_RIGHT, rotate: 90 });
  const record = await renditor.edit("a.png", {
    focus: [0.2, 0.3],
    rotate: null,
    metadata: { Title: "New", credit: null },
  });
  expect(record.edits).toEqual({ ...TOP_RIGHT, focus: [0.2, 0.3] });
  expect(record.metadata).toEqual({ title: "New" });
  expect(events().at(-1).record.edits).toEqual(record.edits);

  const reset = await renditor.edit("a.png", { crop: null, focus: null });
  expect(reset).not.toHaveProperty("edits");
  expect(reset.renditions.map(({ key }) => key)).toEqual(first.renditions.map(({ key }) => key));
  expect(reset.color).toBe(first.color);
});

test("the placeholder follows a crop, even with no file to render", async () => {
  const { renditor } = await start([]);
  const { thumbhash } = await renditor.get("a.png");
  const record = await renditor.edit("a.png", TOP_RIGHT);
  expect(sameColors([...Buffer.from(record.color.slice(1), "hex")], GREEN)).toBe(true);
  expect(record.thumbhash).not.toBe(thumbhash);
});

test("a sweep finds an edit whose event was lost", async () => {
  const p = await pipelineWithSlowQueue([]);
  const { color } = await p.add("a.png", card);
  await p.keepingEvents(() => p.copy("a.png", "a.png", { metadata: { "renditor-crop": "0.5,0,0.5,0.5" } }));
  await p.tell("backfill", { type: "sweep", time: "2026-01-01T00:00:00Z" });
  expect(await p.record("a.png")).toMatchObject({ edits: TOP_RIGHT, color: expect.not.stringContaining(color) });
});

test("on-demand files, private files and one-off thumbnails follow an edit, and so does a srcset", async () => {
  const lazy = { id: "lazy", strategy: "onDemand", format: "png", widths: [40, 100] };
  const p = await start([lazy, { id: "secret", access: "private" }]);
  const { renditor } = p;
  const urls = () => [
    renditor.url("lazy", "a.png"),
    renditor.url("secret", "a.png"),
    renditor.thumbnailUrl("a.png", "30x"),
  ];
  for (const url of urls()) expect(await isAll(await fetchBytes(await url), GREEN)).toBe(false);
  const record = await renditor.edit("a.png", { ...TOP_RIGHT, rotate: 90 });

  const props = await renditor.imgProps("lazy", record);
  expect(props).toMatchObject({ width: 40, height: 60 });
  expect(props.srcSet).not.toContain("100w");
  for (const url of urls()) expect(await isAll(await fetchBytes(await url), GREEN)).toBe(true);
});

test("edits follow a move and a restore, and a new upload starts without them", async () => {
  const p = await start(SPECS, { history: true });
  await p.renditor.edit("a.png", TOP_RIGHT);
  expect((await p.renditor.move("a.png", "b.png")).edits).toEqual(TOP_RIGHT);
  expect((await p.renditor.restore("a.png")).edits).toEqual(TOP_RIGHT);
  const again = await p.renditor.waitFor(await p.renditor.upload(card, { key: "b.png" }));
  expect(again).not.toHaveProperty("edits");
  expect(sameColors([...Buffer.from(again.color.slice(1), "hex")], GREEN)).toBe(false);
});

test("an upload's edits shape its files, and never its master", async () => {
  const p = await start([{ id: "all", format: "png" }, { id: "m", source: [] }, rule({ process: "m" })]);
  const record = await p.renditor.waitFor(await p.renditor.upload(card, { key: "b", staged: true, edits: TOP_RIGHT }));
  expect(record).toMatchObject({ width: 120, height: 80, edits: TOP_RIGHT, renditions: [{ width: 60, height: 40 }] });
  await p.renditor.edit("b", { crop: [0, 0, 0.5, 0.5] });
  expect(await isAll((await p.rendition("all/b.png")).body, RED)).toBe(true);
  expect((await lookAt((await p.original("b")).body)).width).toBe(120);
});

test("`edits: false` on a stored spec, and an anchor that is added, each render an edited image again", async () => {
  const spec = { id: "s", processors: [fill(10, 20)] };
  const p = await start([spec]);
  await p.renditor.edit("a.png", { focus: [0, 0] });
  for (const next of [
    { ...spec, edits: false },
    spec,
    { ...spec, processors: [{ ...fill(10, 20), anchor: "center" }] },
  ])
    expect(await p.keysOf("PutObject", () => p.put(next))).toEqual(["s/a.png.png"]);
});

test("a preview takes the stored edits, and changes to them", async () => {
  const { renditor } = await start([]);
  await renditor.edit("a.png", TOP_RIGHT);
  expect((await renditor.specs.preview({ id: "d" }, "a.png")).files).toMatchObject([{ width: 60, height: 40 }]);
  expect((await renditor.specs.preview({ id: "d" }, "a.png", { rotate: 90 })).files).toMatchObject([{ width: 40 }]);
});

test("an unusable value from another tool is a warning, and from the library an error", async () => {
  const p = await start();
  await p.editMetadata("a.png", { "renditor-crop": "10,10,50,50" });
  expect(await p.record("a.png")).toMatchObject({ status: "ready", warnings: [expect.stringMatching(/ignored/)] });
  await failsWith(p.renditor.edit("a.png", { crop: [10, 10, 50, 50] }), "badInput", /^crop must be .*fractions/);
  await failsWith(p.renditor.edit("a.png", { rotation: 90 }), "badInput", /"rotation" is not an edit.*rotate/);
  await failsWith(p.renditor.edit("a.png", { metadata: { a: "x".repeat(2048) } }), "badInput", /limit/);
  await failsWith(p.renditor.edit("b.png", { rotate: 90 }), "notFound");
  await failsWith(p.renditor.presignUpload({ edits: { rotate: 45 } }), "badInput", /90, 180 or 270/);
  expect((await p.renditor.edit("a.png", { crop: null })).warnings).toEqual([]);
});

test("the commands edit, upload and render take edits", async () => {
  const p = await start();
  const cwd = folderWith({ "b.png": card, "specs.json": { id: "s" } });
  const run = (...args) => cli([...args, "--endpoint", p.endpoint], { cwd });
  const edited = await run("edit", "a.png", "--crop", "0.5,0,0.5,0.5", "--rotate", "90", "--metadata", "credit=");
  expect(edited.stdout).toMatch(/Edits: crop 0.5,0,0.5,0.5; rotate 90/);
  const { edits, metadata } = (await run("edit", "a.png", "--reset", "--focus", "0,1", "--json")).json();
  expect({ edits, metadata }).toEqual({ edits: { focus: [0, 1] }, metadata: { title: "Card" } });
  expect(await run("edit", "a.png", "--rotate", "45")).toMatchObject({ status: 2 });

  expect((await run("upload", "b.png", "--rotate", "90", "--wait", "--json")).json().edits).toEqual({ rotate: 90 });
  const rendered = await run("render", "b.png", "--specs", "specs.json", "--out", "out", "--rotate", "90", "--json");
  expect(rendered.json().renditions).toMatchObject([{ width: 80, height: 120 }]);
});
