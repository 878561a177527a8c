/** Stories that, between them, take each function down every path on which it calls AWS. */
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { PutItemCommand } from "@aws-sdk/client-dynamodb";
import { CopyObjectCommand, DeleteObjectCommand, ListObjectsV2Command } from "@aws-sdk/client-s3";
import { GetSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { marshall } from "@aws-sdk/util-dynamodb";
import { expect, onTestFinished } from "vitest";
import { ZipFile } from "yazl";
import { oneOffKey } from "../../../functions/specs/one-off.ts";
import { listen, stopListening } from "../../../infra/local/listen.ts";
import { scheduledSweep } from "../../../infra/wiring.ts";
import { BLUE, flatCard } from "../../support/pictures.ts";
import { viewerOf } from "../local/viewer.ts";

const [red, blue] = [await flatCard(), await flatCard(BLUE)];
const TAGGED = { Tagging: "owner=ada" };

async function arrange(p, records, uploads = {}, options = {}) {
  for (const record of records) await p.putSpec(record);
  await p.settle();
  for (const [key, body] of Object.entries(uploads)) await p.upload(key, body, options);
  await p.settle();
}

const statusOf = async (p, key) => (await p.record(key))?.status;

async function privateKeys(p, folder) {
  const listing = { Bucket: p.deployment.privateBucket, Prefix: `_private/${folder}` };
  const { Contents = [] } = await p.s3.send(new ListObjectsV2Command(listing));
  return Contents.map(({ Key }) => Key);
}

/** Leaves an image as a worker that is still at it would. */
async function lease(p, key) {
  const record = { ...(await p.record(key)), leaseOwner: "another", leaseUntil: p.clock.now() + 20_000 };
  await p.dynamo.send(new PutItemCommand({ TableName: p.deployment.imagesTable, Item: marshall(record) }));
}

export const SCENARIOS = {
  async "an upload is rendered, replaced and deleted"(p) {
    await arrange(p, [{ id: "main", source: "main/", namer: "hash" }], { "main/a.png": red });
    await arrange(p, [], { "main/a.png": blue });
    expect(await p.renditionKeys("main/")).toHaveLength(1);
    await p.remove("main/a.png");
    await p.settle();
    expect(await p.renditionKeys("main/")).toEqual([]);
  },

  async "events come late, or while another worker has the image"(p) {
    await p.send("created", { key: "late/never-there.png" });
    await arrange(p, [], { "late/a.png": red });
    await lease(p, "late/a.png");
    await p.send("created", { key: "late/a.png" });
    await p.send("removed", { key: "late/a.png" });
    await p.settle();
    expect(await statusOf(p, "late/a.png")).toBe("ready");
  },

  async "a spec is added, broken, mended and deleted"(p) {
    await arrange(p, [], { "edits/a.png": red });
    for (const format of ["png", "pgn", "webp"]) await arrange(p, [{ id: "edits", source: "edits/", format }]);
    expect(await p.renditionKeys("edits/")).toEqual(["edits/edits/a.png.webp"]);
    await p.deleteSpec("edits");
    await p.settle();
    expect(await p.renditionKeys("edits/")).toEqual([]);
  },

  async "a watermark's file is replaced"(p) {
    const spec = { id: "marked", source: "marked/", processors: [{ type: "Watermark", image: "logo.png" }] };
    await arrange(p, [spec], { "marked/a.png": red, "logo.png": blue });
    expect(await p.renditionKeys("marked/")).toHaveLength(1);
  },

  async "rules process, quarantine and delete tagged originals"(p) {
    const rules = [
      { id: "r1", kind: "rule", source: "process/", process: { format: "webp" } },
      { id: "r2", kind: "rule", source: "quarantine/", format: "gif", onReject: "quarantine" },
      { id: "r3", kind: "rule", source: "delete/", format: "gif", onReject: "delete" },
    ];
    await arrange(p, rules, { "process/a.png": red, "quarantine/a.png": red, "delete/a.png": red }, TAGGED);
    expect((await p.original("process/a.png")).contentType).toBe("image/webp");
    expect(await p.quarantinedKeys()).toHaveLength(1);
    expect(await p.original("delete/a.png")).toBeUndefined();
  },

  async "a master is renamed, and two copies of it whose events are lost are found"(p, { losingEvents }) {
    const rule = { id: "r6", kind: "rule", source: "masters/", format: "png", process: { format: "webp" } };
    const lazy = { id: "masters", source: "masters/", strategy: "onDemand", format: "png" };
    await arrange(p, [rule, lazy], { "masters/a": red });
    const Bucket = p.deployment.uploadsBucket;
    const copy = (from, Key) => p.s3.send(new CopyObjectCommand({ Bucket, Key, CopySource: `${Bucket}/${from}` }));
    await copy("masters/a", "masters/b");
    await p.remove("masters/a");
    await p.settle();
    await losingEvents(() =>
      Promise.all(["masters/c", "masters/d"].map((key) => copy("masters/b", key))).then(p.settle),
    );
    p.clock.advance(3_600_000);
    for (const path of ["masters/masters/c.png", "masters/masters/b.png"]) await (await p.cdn(path)).arrayBuffer();
    await p.send("backfill", { key: "masters/d" });
    await p.settle();
    for (const key of ["masters/b", "masters/c", "masters/d"]) expect(await statusOf(p, key)).toBe("ready");
  },

  async "a picture that is no master is copied under process"(p) {
    await arrange(p, [{ id: "r7", kind: "rule", source: "copied/", process: { format: "webp" } }], { "to-copy": blue });
    const Bucket = p.deployment.uploadsBucket;
    await p.s3.send(new CopyObjectCommand({ Bucket, Key: "copied/a", CopySource: `${Bucket}/to-copy` }));
    await p.settle();
    expect((await p.original("copied/a")).contentType).toBe("image/webp");
  },

  async "tagged staged uploads replace an image, or are rejected"(p) {
    await arrange(p, [], { "staged/a.png": red });
    await arrange(p, [], { ".renditor/staged/staged/a.png": blue, ".renditor/staged/staged/b.png": "hello" }, TAGGED);
    expect((await p.original("staged/a.png")).body).toEqual(blue);
    expect(await p.originalKeys(".renditor/")).toEqual([]);
  },

  async "an upload waits for a review, and is approved while another worker has it"(p) {
    await arrange(p, [{ id: "r8", kind: "rule", source: "reviewed/", review: true }], { "reviewed/a.png": red });
    await lease(p, "reviewed/a.png");
    await p.send("review", {
      key: "reviewed/a.png",
      etag: (await p.record("reviewed/a.png")).etag,
      decision: "approve",
    });
    await p.settle();
    expect(await statusOf(p, "reviewed/a.png")).toBe("ready");
  },

  async "an archive is held by a broken rule, then unpacked"(p) {
    const zip = new ZipFile();
    zip.addBuffer(red, "a.png");
    zip.end();
    const rule = { id: "r4", kind: "rule", source: "zip/" };
    await arrange(p, [{ ...rule, unzip: "maybe" }], { "zip/trip.zip": await buffer(zip.outputStream) });
    await arrange(p, [{ ...rule, unzip: "delete" }]);
    expect(await statusOf(p, "zip/trip/a.png")).toBe("ready");
  },

  async "one URL gives an image and another gives none"(p) {
    const site = createServer(({ url }, response) => response.writeHead(url === "/a" ? 200 : 404).end(red));
    const url = await listen(site, 0);
    onTestFinished(() => stopListening(site));
    const rule = { id: "r5", kind: "rule", source: "urls/", fetchUrls: true };
    await arrange(p, [rule], { "urls/a": `${url}/a`, "urls/b": `${url}/b` }, TAGGED);
    expect([await statusOf(p, "urls/a"), await statusOf(p, "urls/b")]).toEqual(["ready", "rejected"]);
  },

  async "a sweep mends a lost file and a missed deletion"(p, { losingEvents }) {
    await arrange(p, [{ id: "swept", source: "swept/" }], { "swept/a.png": red, "swept/gone.png": red });
    await losingEvents(() => p.remove("swept/gone.png").then(() => p.settle()));
    const Bucket = p.deployment.renditionsBucket;
    await p.s3.send(new DeleteObjectCommand({ Bucket, Key: "swept/swept/a.png.png" }));
    await p.send("backfill", scheduledSweep("2026-01-01T00:00:00Z"));
    await p.settle();
    expect(await p.renditionKeys("swept/")).toEqual(["swept/swept/a.png.png"]);
  },

  async "the CDN asks for an on-demand rendition and a one-off thumbnail"(p) {
    await arrange(p, [{ id: "lazy", source: "lazy/", strategy: "onDemand" }], { "lazy/a.png": red });
    const read = new GetSecretValueCommand({ SecretId: p.deployment.signingSecretArn });
    const { SecretString } = await new SecretsManagerClient(p.aws).send(read);
    for (const path of ["lazy/lazy/a.png.png", oneOffKey(SecretString, "lazy/a.png", "20x20")]) {
      const response = await p.cdn(path);
      await response.arrayBuffer();
      expect(response.status).toBe(200);
    }
    await p.settle();
  },

  async "the CDN asks for an image whose replacement was missed"(p, { losingEvents }) {
    const specs = [
      { id: "hashed", source: "missed/", namer: "hash" },
      { id: "missed", source: "missed/", strategy: "onDemand" },
    ];
    await arrange(p, specs, { "missed/a.png": red });
    const [stale] = await p.renditionKeys("hashed/");
    await losingEvents(() => arrange(p, [], { "missed/a.png": blue }));
    await (await p.cdn("missed/missed/a.png.png")).arrayBuffer();
    expect(await p.rendition(stale)).toBeUndefined();
    await p.settle();
  },

  async "files are made private and public again, and private ones are replaced and erased"(p) {
    const spec = { id: "moved", source: "moved/", namer: "hash" };
    await arrange(p, [spec], { "moved/a.png": red });
    for (const access of ["private", "public", "private"]) {
      await arrange(p, [{ ...spec, access }]);
      expect(await p.renditionKeys("moved/")).toHaveLength(access === "public" ? 1 : 0);
    }
    await arrange(p, [], { "moved/a.png": blue });
    expect(await privateKeys(p, "moved/")).toHaveLength(1);
    await p.remove("moved/a.png");
    await p.settle();
    expect(await privateKeys(p, "moved/")).toEqual([]);
  },

  async "a sweep mends a lost private file and a missed deletion"(p, { losingEvents }) {
    const spec = { id: "kept", source: "kept/", access: "private" };
    await arrange(p, [spec], { "kept/a.png": red, "kept/gone.png": red });
    await losingEvents(() => p.remove("kept/gone.png").then(() => p.settle()));
    const Key = "_private/kept/kept/a.png.png";
    await p.s3.send(new DeleteObjectCommand({ Bucket: p.deployment.privateBucket, Key }));
    await p.send("backfill", scheduledSweep("2026-01-02T00:00:00Z"));
    await p.settle();
    expect(await privateKeys(p, "kept/")).toEqual([Key]);
  },

  async "the CDN asks for a private rendition of an image whose replacement was missed"(p, { losingEvents }) {
    const common = { source: "signed/", access: "private" };
    const specs = [
      { id: "signed-hash", ...common, namer: "hash" },
      { id: "signed", ...common, strategy: "onDemand" },
    ];
    await arrange(p, specs, { "signed/a.png": red });
    const [stale] = await privateKeys(p, "signed-hash/");
    await losingEvents(() => arrange(p, [], { "signed/a.png": blue }));
    const viewer = viewerOf(p);
    expect((await viewer.get(await viewer.sign("/_private/signed/signed/a.png.png"))).status).toBe(200);
    await p.settle();
    expect(await privateKeys(p, "signed-hash/")).not.toContain(stale);
  },

  async "a batch of uploads is delivered again"(p, { invoke, losingEvents }) {
    const keys = ["again/a.png", "again/b.png"];
    await losingEvents(() => arrange(p, [], Object.fromEntries(keys.map((key) => [key, red]))));
    const attributes = { ApproximateReceiveCount: "2" };
    const Records = keys.map((key) => ({ messageId: key, body: JSON.stringify({ key }), attributes }));
    expect(await invoke("source-created", { Records })).toEqual({ batchItemFailures: [] });
    await p.settle();
  },

  async "a message that no function can read runs out of retries"(p) {
    for (const queue of ["created", "removed", "backfill", "fetch", "review"]) await p.send(queue, null);
    await p.settle({ allowDeadLetters: true });
    expect(p.deadLetters()).toHaveLength(5);
  },
};
