import { readFileSync } from "node:fs";
import { PutItemCommand } from "@aws-sdk/client-dynamodb";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { unmarshall } from "@aws-sdk/util-dynamodb";
import { expect, test } from "vitest";
import { connectionOf } from "../../client/library/connect.ts";
import { connect } from "../../client/library/index.ts";
import { pipelineWithSlowQueue, rule } from "../support/stories.ts";

// Never regenerate this file: it stands for what users have stored with format version 2.
const { savedAt, tables, buckets } = JSON.parse(readFileSync(new URL("stored-v2.json", import.meta.url), "utf8"));

const records = tables.imagesTable.map((item) => unmarshall(item)).sort((a, b) => (a.id < b.id ? -1 : 1));
const stored = (bucket, key) => Buffer.from(buckets[bucket].find(({ Key }) => Key === key).body, "base64");
const keysIn = (bucket) => buckets[bucket].map(({ Key }) => Key);

/** The deployment as it was, with no event on its way. */
async function upgraded() {
  const pipeline = await pipelineWithSlowQueue(tables.specsTable.map((item) => unmarshall(item)));
  // The objects are dated before their records, and the sample's expiry dates never pass.
  pipeline.clock.advance(Date.parse(savedAt) - 60_000 - pipeline.clock.now());
  await pipeline.keepingEvents(async () => {
    for (const [bucket, objects] of Object.entries(buckets)) {
      for (const { body, ...object } of objects) {
        const Bucket = pipeline.deployment[bucket];
        await pipeline.s3.send(new PutObjectCommand({ ...object, Bucket, Body: Buffer.from(body, "base64") }));
      }
    }
  });
  for (const table of ["imagesTable", "hashesTable", "jobsTable"]) {
    const TableName = pipeline.deployment[table];
    for (const Item of tables[table]) await pipeline.dynamo.send(new PutItemCommand({ TableName, Item }));
  }
  pipeline.clock.advance(120_000);
  const renditor = await connect({ endpoint: pipeline.endpoint });
  connectionOf(renditor).now = pipeline.clock.now;
  return { ...pipeline, renditor };
}

test("what version 2 stored is up to date as it is", async () => {
  const pipeline = await upgraded();
  expect((await pipeline.renditor.sweep()).drift).toEqual([]);

  pipeline.calls.length = 0;
  for (const { id } of records) await pipeline.tell("created", { key: id, verify: true });
  const s3Calls = pipeline.calls.filter(({ service }) => service === "s3").map(({ operation }) => operation);
  expect(s3Calls.filter((operation) => !/^(Head|Get|List)/.test(operation))).toEqual([]);
  const publicPart = ({ ledger: _, expiresAt: __, ...record }) => record;
  expect((await pipeline.records()).map(publicPart)).toEqual(records.map(publicPart));
  expect(pipeline.events()).toEqual([]);
});

test("its private files are served with a signature, and not without", async () => {
  const pipeline = await upgraded();
  const response = await fetch(
    await (await connect({ endpoint: pipeline.endpoint })).url("thumb", "secret/a.png", { format: "webp" }),
  );
  expect(Buffer.from(await response.arrayBuffer())).toEqual(
    stored("privateBucket", "_private/thumb/secret/a.png.webp"),
  );
  expect((await pipeline.cdn("thumb/secret/a.png.webp")).status).toBe(404);
});

test("its master is recognised at another key", async () => {
  const pipeline = await upgraded();
  await pipeline.copy("masters/a.png", "masters/b.png", { inParts: true });
  await pipeline.settle();
  expect((await pipeline.record("masters/b.png")).status).toBe("ready");
  expect((await pipeline.original("masters/b.png")).body).toEqual(stored("uploadsBucket", "masters/a.png"));
});

test("its waiting staged upload moves once the rule is fixed", async () => {
  const pipeline = await upgraded();
  await pipeline.put(rule({ id: "rules:avatars", source: "avatars/" }));
  expect((await pipeline.original("avatars/7")).body).toEqual(stored("uploadsBucket", ".renditor/staged/avatars/7"));
});

test("all of it can be removed", async () => {
  const pipeline = await upgraded();
  await pipeline.renditor.remove([...keysIn("uploadsBucket"), "kept/a.png", "strict/a.png"]);
  await pipeline.settle();
  expect([...(await pipeline.renditionKeys()), ...(await pipeline.privateKeys())]).toEqual([]);
  expect(await pipeline.records()).toEqual([]);
});
