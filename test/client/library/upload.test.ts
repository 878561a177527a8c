import { randomBytes } from "node:crypto";
import { createReadStream, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pathToFileURL } from "node:url";
import { afterAll, describe, expect, test } from "vitest";
import { uploadTo } from "../../../client/browser/index.ts";
import { BLUE, flatCard, RED } from "../../support/pictures.ts";
import { clientThrough, failsWith, useDeployment } from "../connected.ts";

const it = useDeployment();
const folder = mkdtempSync(join(tmpdir(), "renditor-"));
afterAll(() => rmSync(folder, { recursive: true }));

const jpeg = await flatCard(RED, { format: "jpeg" });
const png = await flatCard(BLUE);
const path = join(folder, "My Dog.png");
writeFileSync(path, jpeg);
const large = Buffer.concat([jpeg, randomBytes(11 * 1024 * 1024)]);
const inChunks = (bytes, size) =>
  Readable.from(
    Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) => bytes.subarray(at * size, (at + 1) * size)),
  );

describe("inputs", () => {
  test.each(
    Object.entries({
      "a path": () => path,
      "a path in an object": () => ({ path }),
      "a file URL": () => pathToFileURL(path),
      "a Buffer": () => jpeg,
      "a view into a larger buffer": () => new Uint8Array([1, 2, ...jpeg, 3]).subarray(2, -1),
      "an ArrayBuffer": () => new Uint8Array(jpeg).buffer,
      "a File": () => new File([jpeg], "dog.gif"),
      "a file's stream": () => createReadStream(path),
      "a stream of single bytes": () => inChunks(jpeg, 1),
      "a web stream": () => new Blob([jpeg]).stream(),
      "a data URI that names the wrong type": () => `data:image/png;base64,${jpeg.toString("base64")}`,
      "base64, which for a JPEG starts with a slash": () => jpeg.toString("base64"),
      "base64 in lines": () => ({ base64: jpeg.toString("base64").replace(/.{76}/g, "$&\r\n") }),
      base64url: () => jpeg.toString("base64url"),
    }),
  )("takes %s, and tells its type by content", async (_, input) => {
    const receipt = await it.renditor.upload(input(), { key: "in/{uuid}.{ext}" });
    expect(receipt).toMatchObject({ key: expect.stringMatching(/^in\/[\da-f-]{36}\.jpg$/), bytes: jpeg.length });
    expect(await it.pipeline.original(receipt.key)).toMatchObject({
      body: jpeg,
      contentType: "image/jpeg",
      etag: receipt.etag,
    });
  });

  test("sends a large stream in parts, and reports its progress", async () => {
    const progress = [];
    const receipt = await it.renditor.upload(inChunks(large, 100_000), { onProgress: (bytes) => progress.push(bytes) });
    const stored = await it.pipeline.original(receipt.key);
    expect(stored.body.equals(large)).toBe(true);
    expect(receipt).toMatchObject({ key: expect.stringMatching(/\.jpg$/), bytes: large.length, etag: stored.etag });
    expect(progress.length).toBeGreaterThan(1);
    expect(await it.renditor.waitFor(receipt)).toMatchObject({ status: "ready" });
  });

  test("sends the checksum that Object Lock needs, whole or in parts", async () => {
    const { renditor, calls, close } = await clientThrough(it.pipeline);
    for (const body of [jpeg, large]) await renditor.upload(body);
    await close();
    const writes = calls.filter(({ operation }) => operation === "PutObject" || operation === "UploadPart");
    expect(writes.map(({ headers }) => headers["x-amz-checksum-crc32"]?.length)).toEqual([8, 8, 8, 8]);
  });

  test("leaves no object when a stream breaks, and passes on the stream's own error", async () => {
    const reset = Object.assign(new Error("The visitor left."), { code: "ECONNRESET" });
    async function* broken() {
      yield large;
      throw reset;
    }
    await expect(it.renditor.upload(broken(), { key: "broken.jpg" })).rejects.toBe(reset);
    expect(await it.pipeline.original("broken.jpg")).toBeUndefined();
  });

  test("closes a stream that it refuses", async () => {
    const stream = inChunks(large, 100_000).on("error", () => {});
    await failsWith(it.renditor.upload(stream, { key: "{nope}" }), "badInput");
    await expect.poll(() => stream.destroyed).toBe(true);
  });

  test.each([
    [join(folder, "missing.png"), /no such file/],
    [folder, /is a folder/],
    ["h\0t\0t\0p\0", /no such file. It is also not a URL/],
    [{ base64: path }, /neither a data URI nor/],
    [{ url: path }, /must start with http/],
    [{ url: pathToFileURL(path) }, /Only http and https/],
    ["data:image/png;base64,???", /not base64/],
    [Buffer.from("no picture".repeat(999)).toString("base64"), /^.{0,250}base64 of a picture\.$/],
    [Readable.from(["text"]), /without an encoding/],
    [undefined, /can't be uploaded/],
  ])("refuses bad input %#, and says why", (input, message) =>
    failsWith(it.renditor.upload(input), "badInput", message),
  );
});

describe("keys", () => {
  test.each([
    [{}, "My Dog.png"],
    [{ prefix: "{raw}/" }, "{raw}/My Dog.png"],
    [{ key: "users/{id}/{name}.{ext}", id: 0 }, "users/0/My Dog.jpg"],
    [{ key: "{slug}.{ext}" }, "my-dog.jpg"],
    [{ key: "{{id}}/{name}", name: "$& {id}.tar.gz" }, "{id}/$& {id}.tar"],
    [{ prefix: "safe/", name: "../../other/x.png" }, "safe/x.png"],
    [{ prefix: "safe/", name: "C:\\fakepath\\cafe\u0301\n.png" }, "safe/café.png"],
  ])("%j gives %s", async (options, key) => expect((await it.renditor.upload(path, options)).key).toBe(key));

  const slugKey = async (name) => (await it.renditor.presignUpload({ key: "{slug}", name })).key;

  test.each([
    ["Café au Lait 🎉.JPG", /^cafe-au-lait$/],
    ["  Ada's 50% + more?_v2.final.png", /^adas-50-more-v2-final$/],
    ["Straße in Łódź, İzmir, Ærø, Đà Nẵng.png", /^strasse-in-lodz-izmir-aero-da-nang$/],
    ["ＩＭＧ　０１.png", /^img-01$/],
    ["犬 1.png", /^1-[\da-f]{12}$/],
    ["Москва.png", /^[\da-f]{12}$/],
    ["🎉.png", /^[\da-f]{12}$/],
    [`${"abc ".repeat(500)}.png`, /^(abc-){20}[\da-f]{12}$/],
    ["..", /^[\da-f-]{36}$/],
  ])("{slug} of name %# is safe in a URL", async (name, slug) => expect(await slugKey(name)).toMatch(slug));

  test("{slug} keeps names apart when it loses their letters, and gives one name one slug", async () => {
    const names = ["犬 1", "猫 1", "🎉", "🐈", `${"a".repeat(99)}1`, `${"a".repeat(99)}2`];
    expect(new Set(await Promise.all(names.map(slugKey))).size).toBe(names.length);
    expect(await slugKey("がぞう.png".normalize("NFD"))).toBe(await slugKey("がぞう.png"));
  });

  test.each(["upload", "validate", "presignUpload"])("%s warns of a prefix with no trailing slash", async (method) => {
    const call = (options) =>
      it.renditor[method](...(method === "presignUpload" ? [] : [png]), { name: "a.png", ...options });
    expect(await call({ prefix: "pets" })).toMatchObject({
      key: "petsa.png",
      warnings: ['The prefix "pets" has no trailing slash, so the key is "petsa.png". For a folder, write "pets/".'],
    });
    for (const options of [{}, { prefix: "pets/" }, { prefix: "pets", key: "/a.png" }]) {
      expect((await call(options)).warnings ?? []).toEqual([]);
    }
  });

  test("{date} is today in UTC, and a missing name is made up", async () => {
    const before = new Date().toISOString().slice(0, 10);
    const [date, name] = (await it.renditor.upload(png, { key: "{date}/{name}.{ext}", name: ".." })).key.split("/");
    expect([before, new Date().toISOString().slice(0, 10)]).toContain(date);
    expect(name).toMatch(/^[\da-f-]{36}\.png$/);
  });

  test.each([
    [{ key: "{idd}" }, /"\{idd\}" is not a key template field/],
    [{ key: "{id}.png" }, /id option is required/],
    [{ key: "users/{id}/a.png", id: "1/../2" }, /one segment/],
    [{ key: "photos/" }, /names a folder/],
    [{ key: "/a.png" }, /starts with "\/"/],
    [{ key: "a/../b.png" }, /segment/],
    [{ key: "é".repeat(513) }, /1,024 bytes/],
    [{ ifExists: "skip" }, /ifExists/],
    [{ metadata: { "Renditor-Upload": "x" } }, /reserved/],
    [{ metadata: { title: "🙂".slice(0, 1) } }, /middle of a character/],
    [{ metadata: { title: "猫".repeat(520) } }, /over S3's limit of 2048.*base64/],
    [{ metadata: { "a b": "c" } }, /metadata name/],
    [{ metadata: { big: "x".repeat(2040) } }, /over S3's limit of 2048/],
  ])("refuses bad options %#", (options, message) => failsWith(it.renditor.upload(png, options), "badInput", message));

  test.each(["Grüße, 猫 🙂", "a\r\nx-amz-acl: public-read", "Ã©"])(
    "keeps the metadata %j through an upload, a form and a move",
    async (title) => {
      const { renditor, pipeline } = it;
      const metadata = { title };
      const { key } = await renditor.upload(png, { metadata });
      expect((await pipeline.original(key)).metadata.title).toBe(
        `=?UTF-8?B?${Buffer.from(title).toString("base64")}?=`,
      );
      const form = await renditor.presignUpload({ metadata });
      await uploadTo(form, new Blob([png]));
      await pipeline.settle();
      expect((await renditor.get(form.key)).metadata).toEqual(metadata);
      await Promise.all([
        renditor.move(key, `moved/${key}`),
        expect.poll(() => pipeline.settle().then(() => renditor.get(key)), { timeout: 20_000 }).toBeUndefined(),
      ]);
      expect((await renditor.get(`moved/${key}`)).metadata).toEqual(metadata);
    },
  );

  test("keeps metadata as S3 gives it back", async () => {
    const { key, uploadId } = await it.renditor.upload(png, {
      metadata: { "X-Amz-Meta-Thumb-Width": 40, none: undefined },
    });
    expect((await it.pipeline.original(key)).metadata).toEqual({ "thumb-width": "40", "renditor-upload": uploadId });
  });
});

describe("a key that is taken", () => {
  test("is overwritten by default, and left alone by ifExists: fail", async () => {
    await it.renditor.upload(jpeg, { key: "taken" });
    await it.renditor.upload(png, { key: "taken" });
    for (const input of [jpeg, inChunks(large, 1e6)]) {
      await failsWith(it.renditor.upload(input, { key: "taken", ifExists: "fail" }), "exists");
    }
    expect((await it.pipeline.original("taken")).body).toEqual(png);
  });

  test("gives each of many uploads at once a name of its own", async () => {
    const options = { key: "race/dog.png", ifExists: "rename" };
    const receipts = await Promise.all(Array.from({ length: 8 }, () => it.renditor.upload(png, options)));
    receipts.push(await it.renditor.upload(inChunks(large, 1e6), options));
    const keys = receipts.map(({ key }) => key).sort();
    expect(await it.pipeline.originalKeys("race/")).toEqual(keys);
    expect(keys.filter((key) => !/^race\/dog-[\da-f]{8}\.png$/.test(key))).toEqual(["race/dog.png"]);
  });

  test("is not overwritten by a large stream that was already on its way", async () => {
    await using wire = await clientThrough(it.pipeline, async ({ operation }) => {
      if (operation === "CompleteMultipartUpload") await it.pipeline.upload("late.png", png);
    });
    await failsWith(wire.renditor.upload(inChunks(large, 1e6), { key: "late.png", ifExists: "rename" }), "exists");
    expect((await it.pipeline.original("late.png")).body.equals(png)).toBe(true);
  });

  test("is recognized as the upload's own when the reply to the write was lost", async () => {
    let isFirst = true;
    await using wire = await clientThrough(it.pipeline, async (_, forward) => {
      if (!isFirst) return undefined;
      isFirst = false;
      return forward().then(() => "drop");
    });
    const { key } = await wire.renditor.upload(png, { key: "lost/a.png", ifExists: "rename" });
    expect([key, await it.pipeline.originalKeys("lost/")]).toEqual(["lost/a.png", ["lost/a.png"]]);
  });
});
