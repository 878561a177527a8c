import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { connect } from "../../client/library/index.ts";
import { fetchBytes, fit } from "../client/connected.ts";
import { problemOf } from "../support/catalog.ts";
import { BLUE, flatCard, RED } from "../support/pictures.ts";
import { clientWith } from "../support/stories.ts";

const [red, blue] = await Promise.all([RED, BLUE].map((color) => flatCard(color, { format: "jpeg" })));
const HERO = { id: "hero", processors: [fit(60)], widths: [30], format: "auto", eagerFormats: ["avif"] };
const EAGER = ["hero/a.avif", "hero@30w/a.avif"];
const typeFor = (url, accept) => fetch(url, { headers: { accept } }).then(async (reply) => (await reply.blob()).type);

describe("with eagerFormats", () => {
  test("an upload renders those, a request renders one more, and a new upload deletes it", async () => {
    const p = await clientWith([HERO]);
    await p.add("a", red);
    expect(await p.renditionKeys()).toEqual(EAGER);
    const url = await p.renditor.url("hero", "a");
    expect(await p.keysOf("PutObject", () => typeFor(url, "*/*"))).toEqual(["hero/a.jpg"]);
    expect((await p.renditor.sweep()).drift).toEqual([]);
    await p.add("a", blue);
    expect(await p.renditionKeys()).toEqual(EAGER);
  });

  test("a <picture> offers every format, and each can be fetched", async () => {
    const p = await clientWith([HERO]);
    const { sources, img } = await p.renditor.pictureProps("hero", await p.add("a", red));
    expect(sources.map(({ type }) => type)).toEqual(["image/avif", "image/webp", "image/jpeg"]);
    expect(img).toMatchObject({ width: 60, height: 40 });
    for (const { type, srcSet } of sources) expect(await typeFor(srcSet.split(" ")[0], "*/*")).toBe(type);
  });

  test("an animation has its best format rendered on upload", async () => {
    const p = await clientWith([HERO]);
    const record = await p.add(
      "a",
      await sharp([red, blue], { join: { animated: true } })
        .gif()
        .toBuffer(),
    );
    expect(await p.renditionKeys()).toEqual(["hero/a.webp", "hero@30w/a.webp"]);
    const { sources } = await p.renditor.pictureProps("hero", record);
    expect(sources.map(({ type }) => type)).toEqual(["image/webp", "image/gif"]);
  });

  test("adding it keeps every file, and removing it renders the missing ones", async () => {
    const { eagerFormats: _, ...plain } = HERO;
    const p = await clientWith([plain]);
    await p.add("a", red);
    expect(await p.keysOf("PutObject", () => p.put(HERO))).toEqual([]);
    expect(await p.renditionKeys()).toHaveLength(6);
    await p.add("a", blue);
    expect(await p.keysOf("PutObject", () => p.put(plain))).toHaveLength(4);
  });

  test("a deployment with no CDN gets a warning", async () => {
    const { endpoint, deployment, renditor } = await clientWith([]);
    const bare = await connect({ endpoint, deployment: { ...deployment, cdnUrl: undefined } });
    expect((await bare.specs.plan(HERO))[0].warnings).toEqual([expect.stringMatching(/has no CDN/)]);
    expect((await renditor.specs.plan(HERO))[0].warnings).toEqual([]);
  });

  test.each([
    [{ namer: "hash" }, /^eagerFormats: .*needs the namer "stable"/],
    [{ strategy: "onDemand" }, /^eagerFormats: can't go with "onDemand"/],
    [{ format: ["webp", "jpeg"] }, /^eagerFormats: "avif" is not one of the spec's formats/],
    [{ eagerFormats: [] }, /^eagerFormats: /],
    [{ options: { effort: { jpeg: 1 } } }, /^options.effort/],
  ])("%j is invalid", (attributes, problem) => expect(problemOf({ ...HERO, ...attributes })).toMatch(problem));
});

test("an effort for one format renders only that format again", async () => {
  const spec = { id: "s", format: ["avif", "webp"] };
  const p = await clientWith([spec]);
  await p.add("a", red);
  expect(await p.keysOf("PutObject", () => p.put({ ...spec, options: { effort: { AVIF: "0" } } }))).toEqual([
    "s/a.avif",
  ]);
});

test("a file's version changes when that file does, and only then", async () => {
  const other = { id: "other", format: ["png", "webp"] };
  const p = await clientWith([HERO, other]);
  await p.add("a", red);
  const asked = {
    auto: ["hero", {}],
    lazy: ["hero", { format: "webp" }],
    png: ["other", { format: "png" }],
    webp: ["other", { format: "webp" }],
  };
  const seen = {};
  async function changedBy(action) {
    await action();
    await p.settle();
    const record = await p.renditor.get("a");
    const changed = [];
    for (const [name, [spec, choice]] of Object.entries(asked)) {
      const url = await p.renditor.url(spec, record, { ...choice, versioned: true });
      seen[name] ??= [];
      if (url !== seen[name].at(-1)) changed.push(name);
      if (url !== seen[name].at(-1)) expect(seen[name]).not.toContain(url);
      seen[name].push(url);
    }
    return changed;
  }
  await changedBy(() => {});
  expect(await changedBy(() => fetchBytes(seen.lazy[0]))).toEqual([]);
  expect(await changedBy(() => p.editMetadata("a", { title: "Red" }))).toEqual([]);
  expect(await changedBy(() => p.put({ ...other, widths: [20], options: { quality: { webp: 50 } } }))).toEqual([
    "webp",
  ]);
  expect(await changedBy(() => p.put({ ...HERO, options: { effort: { webp: 0 } } }))).toEqual(["auto", "lazy"]);
  expect(await changedBy(() => p.renditor.generate({ specs: "other", force: true }))).toEqual(["png", "webp"]);
  expect(await changedBy(() => p.upload("a", blue))).toEqual(Object.keys(asked));
});
