/** Each story ends with the audit of `tell`, which holds every file, record and event against the model. */
import { DeleteObjectCommand } from "@aws-sdk/client-s3";
import { describe, expect, test } from "vitest";
import { deletesRendition, touchesOriginal, writesRendition } from "./harness/moments.ts";
import { tell } from "./harness/story.ts";
import { A, B, C } from "./harness/uploads.ts";
import { listVersions } from "./harness/versions.ts";
import { FAULTS, refusal } from "./harness/wire.ts";

const KEY = "plain/a.png";
const FILE = `thumb/${KEY}.png`;

async function store(world, user, content = A) {
  await user.upload(KEY, content);
  await world.settle();
}

describe("in a versioned bucket", () => {
  const tellVersioned = (story) => tell(story, { isVersioned: true });

  /** Deletes the key's latest version or delete marker, which uncovers `content`. S3 tells only of the removal. */
  async function uncover(world, user, content) {
    const Bucket = world.deployment.uploadsBucket;
    const { Versions, DeleteMarkers } = await listVersions(world, Bucket);
    const { VersionId, ETag } = [...Versions, ...DeleteMarkers].find(({ IsLatest }) => IsLatest);
    await user.beforeWriting(KEY, content);
    // The user has destroyed a picture, so the audit of versions must not ask for it.
    if (ETag) user.erasures.set(KEY, { calls: world.calls.length, uploads: user.past.length - 1 });
    await world.s3.send(new DeleteObjectCommand({ Bucket, Key: KEY, VersionId }));
  }

  test("an undelete brings the renditions back", () =>
    tellVersioned(async (world, user) => {
      await store(world, user);
      await user.remove(KEY);
      await world.settle();
      expect(await world.rendition(FILE)).toBeUndefined();
      await uncover(world, user, A);
    }));

  test("an undelete in the middle of the cleanup does too", () =>
    tellVersioned(async (world, user) => {
      await store(world, user);
      await user.remove(KEY);
      const worker = await world.pauseAt(deletesRendition);
      await uncover(world, user, A);
      await worker.kill(await worker.runUntil(deletesRendition));
    }));

  test("deleting the current version renders the one before it", () =>
    tellVersioned(async (world, user) => {
      await store(world, user, B);
      await store(world, user, C);
      await uncover(world, user, B);
    }));
});

describe("an error on the source is never read as its absence:", () => {
  test.each([
    ["403", FAULTS.denied],
    ["500", FAULTS.internalError],
    ["404 for the bucket", (call) => refusal(call, 404, "NoSuchBucket")],
  ])("%s", (_, fault) =>
    tell(async (world, user) => {
      await store(world, user);
      world.inject((call) => touchesOriginal(call) && fault);
      await world.send("removed", { Records: [{ eventName: "ObjectRemoved:Delete", s3: { object: { key: KEY } } }] });
      await world.sweep();
      await world.settle();
      expect(world.calls.filter(deletesRendition)).toEqual([]);
      expect((await world.record(KEY)).renditions).toHaveLength(1);
      expect(world.deadLetters()).not.toEqual([]);
      world.inject();
      await world.redrive();
    }),
  );
});

test("a file that someone else has put in a rendition's place outlives the source", () =>
  tell(async (world, user) => {
    await store(world, user);
    await user.putStranger(FILE);
    await user.remove(KEY);
  }));

test("a file that someone else writes just ahead of a first rendition is not overwritten", () =>
  tell(async (world, user) => {
    await user.upload(KEY, A);
    await world.pauseAt(writesRendition);
    await user.putStranger(FILE);
    await world.settle();
    expect((await world.rendition(FILE)).body.toString()).toBe("Not ours.");
    expect((await world.record(KEY)).errors).toMatchObject([{ rule: "spec", spec: "thumb" }]);
    await user.remove(KEY);
  }));
