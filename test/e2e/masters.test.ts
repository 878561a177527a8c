/** Accepted once: what people do to a processed master, and to any accepted image, without meaning to upload anything. */
import { createHash } from "node:crypto";
import { DeleteItemCommand, PutItemCommand, ScanCommand } from "@aws-sdk/client-dynamodb";
import { marshall, unmarshall } from "@aws-sdk/util-dynamodb";
import { describe, expect, test } from "vitest";
import { connect } from "../../client/library/index.ts";
import { BLUE, flatCard, lookAt, RED } from "../support/pictures.ts";
import { pipelineWith, pipelineWithSlowQueue, rule, THUMB } from "../support/stories.ts";

const card = await flatCard();
const TO_WEBP = rule({ source: "photos/", format: ["jpeg", "png"], process: { format: "webp" }, onReject: "delete" });
const BORDERED = rule({ source: "photos/", process: { processors: [{ type: "AddBorder", thickness: 5 }] } });
const STRICTER = rule({ format: "gif", onReject: "delete" });
const WAYS = [
  ["in one request", {}],
  ["in parts", { inParts: true }],
];

const hashesIn = async ({ dynamo, deployment }) =>
  (await dynamo.send(new ScanCommand({ TableName: deployment.hashesTable }))).Items.map((item) => unmarshall(item));

async function forgetHashes(pipeline) {
  const TableName = pipeline.deployment.hashesTable;
  for (const { id, key } of await hashesIn(pipeline))
    await pipeline.dynamo.send(new DeleteItemCommand({ TableName, Key: marshall({ id, key }) }));
}

/** Leaves a record as the first release would have written it. */
async function asVersion1(pipeline, key) {
  const record = await pipeline.record(key);
  const { facts, verdict, judgedAsOf, arrival, produced, processed, made } = JSON.parse(record.ledger);
  const ledger = {
    ...{ facts, verdict, judgedAsOf, arrival, processed, noted: [] },
    made: made.map(({ spec, fingerprint }) => ({ spec, fingerprint })),
    produced: produced && { sha256: produced.sha256, warnings: [] },
  };
  const Item = marshall({ ...record, ledger: JSON.stringify(ledger) });
  await pipeline.dynamo.send(new PutItemCommand({ TableName: pipeline.deployment.imagesTable, Item }));
  await forgetHashes(pipeline);
}

async function rename(pipeline, from, to, how) {
  await pipeline.copy(from, to, how);
  await pipeline.discard(from);
  return pipeline.record(to);
}

describe.each(WAYS)("a master that is renamed by a copy %s", (_, how) => {
  test("is kept, although it fails the rule that made it", async () => {
    const pipeline = await pipelineWith([THUMB, TO_WEBP]);
    await pipeline.add("photos/a", await flatCard());
    const { body } = await pipeline.original("photos/a");
    expect(await rename(pipeline, "photos/a", "photos/b", how)).toMatchObject({ status: "ready", warnings: [] });
    await rename(pipeline, "photos/b", "photos/c", how);
    expect((await pipeline.original("photos/c")).body.equals(body)).toBe(true);
    expect(await pipeline.renditionKeys()).toEqual(["thumb/photos/c.jpg"]);
  });

  test("is not processed twice, even if the delete is seen first", async () => {
    const pipeline = await pipelineWithSlowQueue([BORDERED]);
    await pipeline.add("photos/a", await flatCard());
    const [event] = await pipeline.keepingEvents(() => rename(pipeline, "photos/a", "photos/b", how));
    await pipeline.tell("created", event);
    expect(await pipeline.record("photos/b")).toMatchObject({ status: "ready", width: 130 });
  });

  test("is known although the first release made it", async () => {
    const pipeline = await pipelineWith([BORDERED]);
    await pipeline.add("photos/a", await flatCard());
    await asVersion1(pipeline, "photos/a");
    expect(await rename(pipeline, "photos/a", "photos/b", how)).toMatchObject({ status: "ready", width: 130 });
  });

  test("is never deleted by a deployment that didn't make it", async () => {
    const earlier = await pipelineWith([TO_WEBP]);
    await earlier.add("photos/a", await flatCard());
    const { body, metadata } = await earlier.original("photos/a");
    const pipeline = await pipelineWithSlowQueue([TO_WEBP]);
    await pipeline.keepingEvents(() => pipeline.upload("photos/a", body, { metadata }));

    const record = await rename(pipeline, "photos/a", "photos/b", how);
    expect(record.warnings).toEqual([expect.stringContaining("may be a master")]);
    await pipeline.tell("created", { key: "photos/b", revalidate: record.etag });
    expect(await pipeline.originalKeys()).toEqual(["photos/b"]);
  });
});

test("a new deployment on the old bucket neither deletes its masters nor processes them again", async () => {
  const rules = [TO_WEBP, { ...BORDERED, id: "framed", source: "framed/" }];
  const [earlier, pipeline] = [await pipelineWith(rules), await pipelineWithSlowQueue(rules)];
  for (const key of ["photos/a", "framed/a"]) {
    await earlier.add(key, await flatCard());
    const { body, metadata, etag } = await earlier.original(key);
    await pipeline.keepingEvents(() => pipeline.upload(key, body, { metadata }));
    await pipeline.tell("backfill", { type: "sweep", time: key });
    await pipeline.tell("created", { key, revalidate: etag });
    expect((await pipeline.original(key)).etag).toBe(etag);
  }
  expect(await pipeline.record("framed/a")).toMatchObject({ status: "ready", warnings: [] });
});

test("a master that is copied under other rules is judged by them", async () => {
  const pipeline = await pipelineWith([
    BORDERED,
    rule({ id: "small", source: "photos/small/", dimensions: { w: { lt: 50 } } }),
  ]);
  await pipeline.add("photos/a", await flatCard());
  await pipeline.copy("photos/a", "photos/small/a");
  await pipeline.settle();
  expect((await pipeline.record("photos/small/a")).status).toBe("rejected");
});

test("no metadata that an uploader makes up skips a check or the process", async () => {
  const pipeline = await pipelineWith([{ ...TO_WEBP, process: { ...BORDERED.process, format: "webp" } }]);
  await pipeline.add("photos/real", await flatCard());
  const forged = (body) => ({
    metadata: { "renditor-master": createHash("sha256").update(body).digest("hex").slice(0, 32) },
  });
  const [webp, png] = [await flatCard(BLUE, { format: "webp" }), await flatCard(BLUE)];

  expect((await pipeline.add("photos/a", webp, forged(webp))).status).toBe("rejected");
  expect((await pipeline.add("photos/b", png, forged(png))).width).toBe(130);
  await pipeline.add("photos/c", webp, { metadata: (await pipeline.original("photos/real")).metadata });
  expect(await pipeline.original("photos/c")).toBeUndefined();
});

test("the hash of an erased master expires, and that of a stored one doesn't", async () => {
  const pipeline = await pipelineWith([BORDERED]);
  await pipeline.add("photos/erased", await flatCard());
  await pipeline.add("photos/stored", await flatCard());
  await pipeline.add("photos/stored", await flatCard());
  await pipeline.discard("photos/erased");
  expect((await hashesIn(pipeline)).map(({ key, expiresAt }) => [key, expiresAt !== undefined])).toEqual([
    ["photos/erased", true],
    ["photos/stored", false],
  ]);
});

describe.each(WAYS)("an image whose metadata is edited by a copy %s", (_, how) => {
  const edit = async (pipeline, key, more = how) => {
    await pipeline.copy(key, key, { ...more, metadata: { owner: "7" } });
    await pipeline.settle();
    return pipeline.record(key);
  };

  test.each([
    ["this release", () => {}],
    ["the first release", asVersion1],
  ])("is not judged by a stricter rule, and keeps its hashed URLs, when %s accepted it", async (_, age) => {
    const pipeline = await pipelineWith([{ ...THUMB, namer: "hash" }]);
    const { renditions } = await pipeline.add("a", await flatCard());
    await age(pipeline, "a");
    await pipeline.put(STRICTER);
    for (const more of [how, { inParts: true }, {}]) {
      expect(await pipeline.keysOf("PutObject", () => edit(pipeline, "a", more))).toEqual([]);
      const { etag } = await pipeline.original("a");
      expect(await pipeline.record("a")).toMatchObject({ status: "ready", etag, renditions, metadata: { owner: "7" } });
    }
  });

  test("is not processed again", async () => {
    const pipeline = await pipelineWith([BORDERED]);
    await pipeline.add("photos/a", await flatCard());
    expect(await edit(pipeline, "photos/a")).toMatchObject({ status: "ready", width: 130 });
  });

  test("is not removed for failing a rule that came after it", async () => {
    const pipeline = await pipelineWith([]);
    const { etag } = await pipeline.add("a", await flatCard());
    await pipeline.put(rule({ format: "gif" }));
    await pipeline.tell("created", { key: "a", revalidate: etag });
    await pipeline.put(STRICTER);
    expect((await edit(pipeline, "a")).status).toBe("rejected");
    expect(await pipeline.originalKeys()).toEqual(["a"]);
  });
});

test("other bytes of the same length, copied over an accepted image, are judged", async () => {
  const pipeline = await pipelineWith([]);
  const [red, blue] = [await flatCard(RED), await flatCard(BLUE)];
  const padded = (body) => Buffer.concat([body], Math.max(red.length, blue.length));
  await pipeline.add("a", padded(red));
  await pipeline.add("b", padded(blue));
  await pipeline.put(STRICTER);
  await pipeline.copy("b", "a", { inParts: true });
  await pipeline.settle();
  expect(await pipeline.originalKeys()).toEqual(["b"]);
});

describe("while an upload under process is still queued", () => {
  const FULL = { id: "full", format: "png" };

  test("the CDN renders nothing from the unprocessed picture", async () => {
    const pipeline = await pipelineWithSlowQueue([FULL, BORDERED]);
    const [event] = await pipeline.keepingEvents(async () => {
      await pipeline.upload("photos/a", await flatCard());
      const { status, headers } = await pipeline.cdn("full/photos/a.png");
      expect([status, headers.get("cache-control")]).toEqual([503, "no-store"]);
    });
    expect([await pipeline.records(), await pipeline.renditionKeys()]).toEqual([[], []]);
    await pipeline.tell("created", event);
    expect((await lookAt(Buffer.from(await (await pipeline.cdn("full/photos/a.png")).arrayBuffer()))).width).toBe(130);
  });

  test("a backfill renders nothing from it either, until the event is overdue", async () => {
    const pipeline = await pipelineWithSlowQueue([FULL, BORDERED]);
    await pipeline.keepingEvents(async () => pipeline.upload("photos/a", await flatCard()));
    await pipeline.send("backfill", { key: "photos/a" });
    await expect
      .poll(async () => (await pipeline.record("photos/a"))?.ledger, { timeout: 20_000 })
      .toContain("arrival");
    expect([(await pipeline.record("photos/a")).status, await pipeline.renditionKeys()]).toEqual(["processing", []]);
    await pipeline.settle();
    expect(await pipeline.record("photos/a")).toMatchObject({
      status: "ready",
      width: 120,
      warnings: [expect.stringContaining("not processed")],
    });
  });
});

test("a master can be moved into a subfolder whose rule only adds access", async () => {
  const pipeline = await pipelineWith([TO_WEBP, rule({ id: "closed", source: "photos/secret/", access: "private" })]);
  await pipeline.add("photos/a", await flatCard());
  const { body } = await pipeline.original("photos/a");
  await (await connect({ endpoint: pipeline.endpoint })).move("photos/a", "photos/secret/a");
  expect((await pipeline.original("photos/secret/a")).body).toEqual(body);
});

test.each([
  ["staged", (pipeline) => pipeline.upload(".renditor/staged/photos/b", card), []],
  ["copied", (pipeline) => pipeline.copy("elsewhere", "photos/b"), ["backfill"]],
])("the first %s upload under process doesn't scan the images table", async (_, act, scanners) => {
  const pipeline = await pipelineWith([TO_WEBP]);
  await pipeline.add("elsewhere", card);
  await act(pipeline);
  await pipeline.settle();
  const scans = pipeline.calls.filter(({ operation, table }) => operation === "Scan" && table === "renditor-images");
  expect(scans.map((call) => call.function)).toEqual(scanners);
  expect(await pipeline.record("photos/b")).toMatchObject({ status: "ready", format: "webp" });
});
