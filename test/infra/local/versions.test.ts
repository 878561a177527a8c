import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { GetObjectCommand, S3 } from "@aws-sdk/client-s3";
import { Upload } from "@aws-sdk/lib-storage";
import { createPresignedPost } from "@aws-sdk/s3-presigned-post";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import { describe, expect, onTestFinished, test } from "vitest";
import { startEmulators } from "../../../infra/local/emulators.ts";
import { folderWith } from "../../client/cli/run.ts";
import { describeCall } from "../../support/calls.ts";
import { flatCard } from "../../support/pictures.ts";
import { pipelineWith, THUMB } from "../../support/stories.ts";

const Bucket = "renditor-uploads";
const UNKNOWN_ID = "a".repeat(32);
const ENABLED = { VersioningConfiguration: { Status: "Enabled" } };

async function start(options = { history: true }) {
  const emulators = await startEmulators(options);
  onTestFinished(emulators.close);
  const s3 = new S3(emulators.aws);
  const list = (rest) => s3.listObjectVersions({ Bucket, ...rest });
  return {
    ...emulators,
    s3,
    list,
    put: async (Key, Body, rest) => (await s3.putObject({ Bucket, Key, Body, ...rest })).VersionId,
    text: async (Key, VersionId) => (await s3.getObject({ Bucket, Key, VersionId })).Body.transformToString(),
    tags: async (Key, VersionId) => (await s3.getObjectTagging({ Bucket, Key, VersionId })).TagSet,
    remove: (Key, VersionId) => s3.deleteObject({ Bucket, Key, VersionId }),
    copy: (from, id, Key, rest) =>
      s3.copyObject({ Bucket, Key, CopySource: `${Bucket}/${from}?versionId=${id}`, ...rest }),
    ids: async (rest) => ((await list(rest)).Versions ?? []).map(({ VersionId }) => VersionId),
    status: async (name = Bucket) => (await s3.getBucketVersioning({ Bucket: name })).Status,
  };
}

const failsWith = (promise, httpStatusCode, name) =>
  expect(promise).rejects.toMatchObject({ name, $metadata: { httpStatusCode } });

describe("a bucket", () => {
  test("is versioned if it is the quarantine, or the uploads' with history", async () => {
    const [plain, withHistory] = [await start({}), await start()];
    expect(await plain.status()).toBeUndefined();
    expect(await plain.status("renditor-quarantine")).toBe("Enabled");
    expect(await withHistory.status()).toBe("Enabled");
    expect(await withHistory.status("renditor-renditions")).toBeUndefined();
  });

  test("without versioning lists and deletes its objects as the version null", async () => {
    const { put, ids, remove, text } = await start({});
    await put("a", "1");
    expect(await put("a", "2")).toBeUndefined();
    expect(await ids()).toEqual(["null"]);
    await remove("a", UNKNOWN_ID);
    expect(await text("a", "null")).toBe("2");
    await remove("a", "null");
    expect(await ids()).toEqual([]);
  });

  test("keeps what it held before versioning as the version null", async () => {
    const { s3, put, ids, text } = await start({});
    await put("a", "before");
    await s3.putBucketVersioning({ Bucket, ...ENABLED });
    const after = await put("a", "after");
    expect(await ids()).toEqual([after, "null"]);
    expect(await text("a", "null")).toBe("before");
  });

  test("can't be deleted until its versions are, and is then forgotten", async () => {
    const { s3, remove, status } = await start();
    const marker = await remove("a");
    await failsWith(s3.deleteBucket({ Bucket }), 409, "BucketNotEmpty");
    await remove("a", marker.VersionId);
    await s3.deleteBucket({ Bucket });
    await failsWith(status(), 404, "NoSuchBucket");
    await s3.createBucket({ Bucket });
    expect(await status()).toBeUndefined();
  });

  test("can't have its versioning suspended", async () => {
    const { s3 } = await start();
    const suspended = s3.putBucketVersioning({ Bucket, VersioningConfiguration: { Status: "Suspended" } });
    await failsWith(suspended, 501, "NotImplemented");
  });
});

describe("a version", () => {
  const OLD = { Metadata: { age: "old" }, ContentType: "text/old", CacheControl: "no-cache" };

  test("is made and named by each kind of write", async () => {
    const { s3, put, copy, ids } = await start();
    const first = await put("a", "1");
    const copied = await copy("a", first, "a");
    const parts = await new Upload({
      client: s3,
      params: { Bucket, Key: "a", Body: Buffer.alloc(6 * 2 ** 20) },
    }).done();
    const { url, fields } = await createPresignedPost(s3, { Bucket, Key: "a" });
    const body = new FormData();
    for (const [name, value] of Object.entries({ ...fields, file: new Blob(["x"]) })) body.set(name, value);
    const posted = (await fetch(url, { method: "POST", body })).headers.get("x-amz-version-id");
    expect(await ids()).toEqual([posted, parts.VersionId, copied.VersionId, first]);
    expect((await s3.headObject({ Bucket, Key: "a" })).VersionId).toBe(posted);
  });

  test("is read with its own bytes, headers and tags", async () => {
    const { s3, put, text, tags } = await start();
    const VersionId = await put("a", "old", { ...OLD, Tagging: "age=old" });
    await put("a", "a newer one");
    const old = { Bucket, Key: "a", VersionId };
    expect(await s3.headObject(old)).toMatchObject({ ...OLD, VersionId, ContentLength: 3 });
    expect(await s3.getObject({ ...old, Range: "bytes=-5" })).toMatchObject({ ...OLD, VersionId, TagCount: 1 });
    expect(await (await fetch(await getSignedUrl(s3, new GetObjectCommand(old)))).text()).toBe("old");
    expect(await tags("a", VersionId)).toEqual([{ Key: "age", Value: "old" }]);
    expect([await text("a"), await tags("a")]).toEqual(["a newer one", []]);
  });

  test("is copied with its headers and tags, if it has the ETag that is asked for", async () => {
    const { s3, put, copy, text, tags } = await start();
    const old = await s3.putObject({ Bucket, Key: "a ?", Body: "old", ...OLD, Tagging: "age=old" });
    await put("a ?", "new");
    const { ETag } = await s3.headObject({ Bucket, Key: "a ?" });
    const copyIf = (CopySourceIfMatch) => copy("a%20%3F", old.VersionId, "b", { CopySourceIfMatch });
    await failsWith(copyIf(ETag), 412, "PreconditionFailed");
    expect((await copyIf(old.ETag)).CopySourceVersionId).toBe(old.VersionId);
    expect(await s3.headObject({ Bucket, Key: "b" })).toMatchObject(OLD);
    expect([await text("b"), await tags("b")]).toEqual(["old", [{ Key: "age", Value: "old" }]]);
  });

  test("that is unknown, malformed or a marker is refused as on S3", async () => {
    const { put, text, remove, copy } = await start();
    await put("a", "1");
    const marker = (await remove("a")).VersionId;
    await failsWith(text("a", UNKNOWN_ID), 404, "NoSuchVersion");
    await failsWith(copy("a", UNKNOWN_ID, "b"), 404, "NoSuchVersion");
    await failsWith(text("a", "nonsense"), 400, "InvalidArgument");
    await failsWith(remove("a", "nonsense"), 400, "InvalidArgument");
    await failsWith(text("a", marker), 405, "MethodNotAllowed");
    await failsWith(copy("a", marker, "b"), 400, "InvalidRequest");
  });
});

describe("a delete", () => {
  test("adds a marker, whose own delete brings the object back", async () => {
    const { s3, put, text, remove } = await start();
    await put("a", "1");
    const { VersionId, DeleteMarker } = await remove("a");
    expect(DeleteMarker).toBe(true);
    await expect(text("a")).rejects.toMatchObject({
      name: "NoSuchKey",
      $response: { headers: { "x-amz-delete-marker": "true", "x-amz-version-id": VersionId } },
    });
    expect((await s3.listObjectsV2({ Bucket })).KeyCount).toBe(0);
    expect(await remove("a", VersionId)).toMatchObject({ VersionId, DeleteMarker: true });
    expect(await text("a")).toBe("1");
  });

  test("of the latest version uncovers the one before, as it was", async () => {
    const { put, remove, list, clock } = await start();
    await put("a", "1");
    const before = (await list()).Versions;
    clock.advance(60_000);
    await remove("a", await put("a", "2"));
    expect((await list()).Versions).toEqual(before);
  });

  test("in bulk reports versions, markers and failures", async () => {
    const { s3, put, ids } = await start();
    const [first, second] = [await put("a&", "1"), await put("a&", "2")];
    const Objects = [{ Key: "a&", VersionId: second }, { Key: "b" }, { Key: "a&", VersionId: "nonsense" }];
    const { Deleted, Errors } = await s3.deleteObjects({ Bucket, Delete: { Objects } });
    expect(Deleted).toEqual([Objects[0], { Key: "b", DeleteMarker: true, DeleteMarkerVersionId: expect.any(String) }]);
    expect(Errors).toMatchObject([{ ...Objects[2], Code: "InvalidArgument" }]);
    expect(await ids()).toEqual([first]);
  });

  test("in bulk that is sent to a key is refused", async () => {
    const { put, text, endpoint } = await start();
    await put("a", "1");
    const body = "<Delete><Object><Key>a</Key></Object></Delete>";
    expect((await fetch(`${endpoint}/${Bucket}/a?delete`, { method: "POST", body })).status).toBe(405);
    expect(await text("a")).toBe("1");
  });

  test("is announced as S3 does, and what it uncovers is not", async () => {
    const { put, remove, queues, deployment } = await start();
    const [first, second] = [await put("a", "1"), await put("a", "2")];
    const marker = (await remove("a")).VersionId;
    for (const id of [marker, second, UNKNOWN_ID]) await remove("a", id);
    const events = [deployment.createdQueueUrl, deployment.removedQueueUrl]
      .flatMap(queues.peek)
      .map((body) => JSON.parse(body).Records[0])
      .sort((a, b) => (a.s3.object.sequencer < b.s3.object.sequencer ? -1 : 1));
    expect(events.map(({ eventName, s3 }) => [eventName, s3.object.versionId])).toEqual([
      ["ObjectCreated:Put", first],
      ["ObjectCreated:Put", second],
      ["ObjectRemoved:DeleteMarkerCreated", marker],
      ["ObjectRemoved:Delete", marker],
      ["ObjectRemoved:Delete", second],
    ]);
  });

  test("of a marker has the pipeline render the image again", async () => {
    const pipeline = await pipelineWith([THUMB], { history: true });
    const s3 = new S3(pipeline.aws);
    await pipeline.add("a.png", await flatCard());
    const { VersionId } = await pipeline.remove("a.png");
    await pipeline.settle();
    expect(await pipeline.renditionKeys()).toEqual([]);
    await s3.deleteObject({ Bucket, Key: "a.png", VersionId });
    await pipeline.settle();
    expect(await pipeline.renditionKeys()).toHaveLength(1);
  });
});

describe("a listing", () => {
  test("describes versions and markers, dated by the emulators' clock", async () => {
    const { s3, put, remove, list, clock } = await start();
    await put("other", "x");
    clock.advance(86_400_000);
    const earliest = clock.now();
    const { VersionId, ETag } = await s3.putObject({ Bucket, Key: "a", Body: "123" });
    const marker = await remove("a");
    const { Versions, DeleteMarkers } = await list({ Prefix: "a" });
    expect(Versions).toMatchObject([{ Key: "a", VersionId, ETag, Size: 3, IsLatest: false, StorageClass: "STANDARD" }]);
    expect(DeleteMarkers).toMatchObject([{ Key: "a", VersionId: marker.VersionId, IsLatest: true }]);
    expect(Math.min(Versions[0].LastModified, DeleteMarkers[0].LastModified)).toBeGreaterThanOrEqual(earliest);
  });

  test.each([
    ["kept", false],
    ["deleted", true],
  ])("pages by keys' bytes and then newest first, while what it has listed is %s", async (_, deletes) => {
    const { s3, put, remove, list } = await start({});
    const keys = ["Z", "a\r", "a +&", "\uffee", "😀"];
    for (const key of keys.toReversed()) await put(key, "0");
    await s3.putBucketVersioning({ Bucket, ...ENABLED });
    const expected = [];
    for (const key of keys) {
      expected.push(...["null", await put(key, "1"), await put(key, "2")].reverse().map((id) => [key, id]));
    }
    const decode = (key) => key && decodeURIComponent(key.replaceAll("+", " "));
    const listed = [];
    for (let page = { IsTruncated: true }; page.IsTruncated; ) {
      const markers = { KeyMarker: decode(page.NextKeyMarker), VersionIdMarker: page.NextVersionIdMarker };
      page = await list({ MaxKeys: 2, EncodingType: "url", ...markers });
      for (const { Key, VersionId } of page.Versions) {
        listed.push([decode(Key), VersionId]);
        if (deletes) await remove(decode(Key), VersionId);
      }
    }
    expect(listed).toEqual(expected);
  });

  test("starts after a key marker that has no version marker", async () => {
    const { put, ids } = await start();
    await put("a", "1");
    const next = await put("b", "1");
    expect(await ids({ KeyMarker: "a" })).toEqual([next]);
  });

  test.each([
    [{ VersionIdMarker: UNKNOWN_ID }, 400, "InvalidArgument"],
    [{ KeyMarker: "a", VersionIdMarker: "nonsense" }, 400, "InvalidArgument"],
    [{ MaxKeys: -1 }, 400, "InvalidArgument"],
    [{ Delimiter: "/" }, 501, "NotImplemented"],
  ])("with %j is refused", async (input, ...refusal) => failsWith((await start()).list(input), ...refusal));
});

describe("a data folder", () => {
  test("keeps versions, markers and tags, and stays versioned without the option", async () => {
    const data = folderWith();
    const first = await start({ data, history: true });
    const [old, erased] = [await first.put("a", "old"), await first.put("a", "erased"), await first.put("a", "new")];
    const TagSet = [{ Key: "age", Value: "old" }];
    await first.s3.putObjectTagging({ Bucket, Key: "a", VersionId: old, Tagging: { TagSet } });
    await first.remove("a", erased);
    await first.remove("a");
    const { Versions, DeleteMarkers } = await first.list();
    await first.close();

    for (let restarts = 0; restarts < 2; restarts++) {
      const again = await start({ data });
      expect(await again.status()).toBe("Enabled");
      expect(await again.list()).toMatchObject({ Versions, DeleteMarkers });
      expect([await again.text("a", old), await again.tags("a", old)]).toEqual(["old", TagSet]);
      await failsWith(again.text("a"), 404, "NoSuchKey");
      await again.close();
    }
    expect(readdirSync(join(data, "renditor-objects"))).toHaveLength(2);
  });

  test("from before versions opens with its objects as the version null", async () => {
    const data = folderWith();
    const body = createHash("sha256").update("old").digest("hex");
    const object = { key: "a", contentType: "text/plain", contentLength: 3, etag: '"1"', metadata: {} };
    const lines = [
      { renditor: "local data", version: 1 },
      { type: "object", bucket: Bucket, key: "a", object: { ...object, lastModified: new Date() }, body },
    ];
    mkdirSync(join(data, "renditor-objects"));
    writeFileSync(join(data, "renditor-objects", body), "old");
    writeFileSync(join(data, "renditor.jsonl"), lines.map((line) => `${JSON.stringify(line)}\n`).join(""));

    const first = await start({ data, history: true });
    const added = await first.put("a", "new");
    expect([await first.ids(), await first.text("a", "null")]).toEqual([[added, "null"], "old"]);
    await first.remove("a", "null");
    await first.close();
    expect(await (await start({ data })).ids()).toEqual([added]);
  });

  test("that holds only versioning counts as empty", async () => {
    const data = folderWith();
    await (await start({ data, history: true })).close();
    expect((await start({ data })).isRestored).toBe(false);
  });
});

test("describeCall names the calls about versions", async () => {
  const calls = [];
  const { s3, put, list, status, text, copy } = await start({ onRequest: (seen) => calls.push(describeCall(seen)) });
  await put("a b", "1");
  calls.length = 0;
  await s3.putBucketVersioning({ Bucket, ...ENABLED });
  await status();
  await list();
  await text("a b", "null");
  await copy("a%20b", "null", "c");
  await s3.deleteObjects({ Bucket, Delete: { Objects: [{ Key: "c" }, { Key: "a b", VersionId: "null" }] } });
  expect(calls).toMatchObject([
    { operation: "PutBucketVersioning" },
    { operation: "GetBucketVersioning" },
    { operation: "ListObjectVersions" },
    { operation: "GetObject", key: "a b", versionId: "null" },
    { operation: "CopyObject", copySource: { bucket: Bucket, key: "a b", versionId: "null" } },
    { operation: "DeleteObjects", keys: ["c", "a b"], versionIds: [undefined, "null"] },
  ]);
});
