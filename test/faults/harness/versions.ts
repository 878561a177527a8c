/** In a versioned bucket nothing is lost, whatever the rules did. This audit makes no excuses. */
import assert from "node:assert/strict";
import { GetObjectCommand, ListObjectVersionsCommand } from "@aws-sdk/client-s3";
import { isStaged } from "./model.ts";
import { movesStaged, writesOriginal } from "./moments.ts";
import { etagOf } from "./uploads.ts";

/** A bucket's `Versions` and `DeleteMarkers`. A story has far fewer than one page of them. */
export async function listVersions({ s3 }, Bucket) {
  const { Versions = [], DeleteMarkers = [], IsTruncated } = await s3.send(new ListObjectVersionsCommand({ Bucket }));
  assert.ok(!IsTruncated, `${Bucket} has more than a page of versions`);
  return { Versions, DeleteMarkers };
}

/** A key's stored versions, newest first, as `{ version, body }`. */
export async function versionsAt(world, key) {
  const Bucket = world.deployment.uploadsBucket;
  const { Versions } = await listVersions(world, Bucket);
  return Promise.all(
    Versions.filter(({ Key }) => Key === key).map(async ({ Key, VersionId }) => {
      const { Body } = await world.s3.send(new GetObjectCommand({ Bucket, Key, VersionId }));
      return { version: VersionId, body: Buffer.from(await Body.transformToByteArray()) };
    }),
  );
}

/** What the handlers have stored at a key since it was last erased: masters, fetched images, entries and moves. */
export const handlersWritesTo = (world, user, key) =>
  world.calls
    .slice(user.erasures.get(key)?.calls ?? 0)
    .filter((call) => call.key === key && call.status < 300 && (writesOriginal(call) || movesStaged(call)));

const etagWrittenBy = ({ headers, request }) =>
  headers["x-amz-copy-source-if-match"]?.replaceAll('"', "") ?? etagOf(request.body);

/** Old versions of staged objects expire after a day, so nothing is promised of them. */
export async function auditVersions(world, user) {
  const written = world.calls.filter((call) => writesOriginal(call) || movesStaged(call));
  const keys = new Set([...user.past.map(([key]) => key), ...written.map(({ key }) => key)]);
  for (const key of [...keys].filter((one) => !isStaged(one))) {
    const kept = (await versionsAt(world, key)).map(({ body }) => etagOf(body));
    const uploads = user.past.slice(user.erasures.get(key)?.uploads ?? 0).filter(([at]) => at === key);
    for (const [, { name, bytes }] of uploads)
      assert.ok(kept.includes(etagOf(bytes)), `A version is lost: ${name}, which the user stored at ${key}`);
    for (const call of handlersWritesTo(world, user, key))
      assert.ok(kept.includes(etagWrittenBy(call)), `A version is lost: what ${call.function} stored at ${key}`);
  }
}
