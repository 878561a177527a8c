/** Template namers, and the specs that one-off thumbnails are drawn with. */
import { describe, expect, test } from "vitest";
import { failsWith, fetchBytes, fit } from "../client/connected.ts";
import { BLUE, flatCard, GREEN, lookAt, RED, sameColors } from "../support/pictures.ts";
import { clientWith } from "../support/stories.ts";

const [red, blue, green] = [await flatCard(), await flatCard(BLUE), await flatCard(GREEN)];

describe("a template namer", () => {
  const SPEC = {
    id: "card",
    processors: [fit(60)],
    widths: [30, 90],
    namer: "img/{dir}/{slug}-{width}x{height}.{hash}.{ext}",
  };
  const named = (keys) => keys.map((key) => key.replace(/[\da-f]{24}/, "HASH"));
  const KEYS = ["img/pets/my-dog-30x20.HASH.png", "img/pets/my-dog-60x40.HASH.png"];

  test("names each file by its real size, for URLs and a srcset, and leaves nothing behind", async () => {
    const p = await clientWith([SPEC]);
    await p.add("pets/My Dog.png", red);
    const first = await p.renditionKeys();
    expect(named(first)).toEqual(KEYS);
    expect(await p.renditor.url("card", "pets/My Dog.png", { width: 30 })).toContain(first[0]);
    expect((await p.renditor.imgProps("card", "pets/My Dog.png")).srcSet).toMatch(/30x20.* 30w, .*60x40.* 60w$/);
    expect((await p.renditor.sweep()).drift).toEqual([]);

    await p.add("pets/My Dog.png", blue);
    expect(named(await p.renditionKeys())).toEqual(KEYS);
    expect(await p.renditionKeys()).not.toContain(first[0]);
    await p.discard("pets/My Dog.png");
    expect(await p.renditionKeys()).toEqual([]);
  });

  test("renders only a width that is added, and nothing when it is made private", async () => {
    const p = await clientWith([SPEC]);
    await p.add("pets/My Dog.png", red);
    const wider = { ...SPEC, widths: [15, 30] };
    expect((await p.renditor.specs.plan(wider))[0].effect).toMatchObject({ gain: 1, lose: 0 });
    expect(named(await p.keysOf("PutObject", () => p.put(wider)))).toEqual(["img/pets/my-dog-15x10.HASH.png"]);
    expect(await p.keysOf("PutObject", () => p.put({ ...wider, access: "private" }))).toEqual([]);
    expect(await p.renditionKeys()).toEqual([]);
    expect((await lookAt(await fetchBytes(await p.renditor.url("card", "pets/My Dog.png", { width: 15 })))).width).toBe(
      15,
    );
  });

  test("has each key in the record before its file is written", async () => {
    const p = await clientWith([SPEC]);
    await p.add("a.png", red);
    const puts = p.calls.filter(({ operation }) => operation === "PutObject");
    expect(puts).toHaveLength(2);
    for (const put of puts) {
      const saved = p.calls.slice(0, p.calls.indexOf(put)).findLast(({ operation }) => operation === "PutItem");
      expect(JSON.parse(saved.input.Item.ledger.S).noted).toContain(put.key);
    }
  });
});

describe("a one-off thumbnail", () => {
  const MARKED = { processors: [{ type: "Watermark", image: "logo.png", scale: 1 }] };
  const colorAt = async (url) => (await lookAt(await fetchBytes(url))).quadrants[3];
  const statusOf = (url) => fetch(url).then((response) => response.arrayBuffer().then(() => response.status));

  async function start(records = []) {
    const p = await clientWith(records);
    await p.add("logo.png", blue);
    await p.add("a.png", red);
    return p;
  }

  test("with format auto suits each browser, and takes `by` and `zoom`", async () => {
    const { renditor } = await start();
    const url = await renditor.thumbnailUrl("a.png", "20x20", { format: "auto", by: "attention", zoom: 0.5 });
    for (const type of ["image/avif", "image/webp", "image/jpeg"])
      expect((await fetch(url, { headers: { accept: type } }).then((reply) => reply.blob())).type).toBe(type);
    expect(await statusOf(url.replace("_z0.5", "_z1"))).toBe(404);
    await failsWith(renditor.thumbnailUrl("a.png", "20x", { by: "faces" }), "badInput", /both sides/);
  });

  test("takes the format and processors of its spec, and follows its watermark", async () => {
    const p = await start([{ id: "marked", source: [], format: "webp", ...MARKED }]);
    const url = await p.renditor.thumbnailUrl("a.png", "30x", { spec: "marked" });
    expect(await lookAt(await fetchBytes(url))).toMatchObject({ format: "webp", width: 30 });
    expect(sameColors(await colorAt(url), BLUE)).toBe(true);
    await p.add("logo.png", green);
    expect(sameColors(await colorAt(url), GREEN)).toBe(true);
    expect((await p.renditor.specs.plan({ id: "marked", source: [] }))[0].effect).toMatchObject({ change: 1, lose: 0 });
    expect((await p.renditor.specs.planRemoval("marked"))[0].effect).toMatchObject({ lose: 1 });
    await p.drop("marked");
    expect(await statusOf(url)).toBe(404);
  });

  test("needs a spec that exists and is for its image", async () => {
    const { renditor } = await start([{ id: "cards", source: "cards/" }]);
    await failsWith(renditor.thumbnailUrl("a.png", "30x", { spec: "crads" }), "notFound", /did you mean "cards"/);
    await failsWith(renditor.thumbnailUrl("a.png", "30x", { spec: "cards" }), "badInput", /doesn't match "a.png"/);
  });

  test("that was made earlier follows renditor:thumbnail, which makes no files, through a typo and back", async () => {
    const p = await start();
    const [url, unseen] = await Promise.all(["30x", "31x"].map((size) => p.renditor.thumbnailUrl("a.png", size)));
    expect(sameColors(await colorAt(url), RED)).toBe(true);
    await p.put({ id: "renditor:thumbnail", format: "webp", ...MARKED });
    expect(await p.renditionKeys()).toEqual([]);
    expect(sameColors(await colorAt(url), BLUE)).toBe(true);

    await p.put({ id: "renditor:thumbnail", fromat: "webp", ...MARKED });
    await p.tell("backfill", { key: "a.png" });
    expect(sameColors(await colorAt(url), BLUE)).toBe(true);
    expect(await statusOf(unseen)).toBe(404);
    await p.drop("renditor:thumbnail");
    expect(sameColors(await colorAt(url), RED)).toBe(true);
  });

  test.each([undefined, "mine"])("becomes private with the spec %s", async (spec) => {
    const base = { id: spec ?? "renditor:thumbnail", source: [] };
    const p = await start([base]);
    const url = await p.renditor.thumbnailUrl("a.png", "30x", { spec });
    expect(await statusOf(url)).toBe(200);
    await p.renditor.specs.put({ ...base, access: "private" });
    await p.settle();
    expect(await statusOf(url)).toBe(404);
    expect(await p.renditionKeys()).toEqual([]);
    expect(await statusOf(await p.renditor.thumbnailUrl("a.png", "30x", { spec }))).toBe(200);
    await p.settle();
    expect((await p.renditor.specs.plan(base))[0].access).toMatchObject({ madePublic: 1 });
    expect((await p.renditor.specs.planRemoval(base.id))[0].access?.madePublic).toBe(spec ? undefined : 1);
  });
});
