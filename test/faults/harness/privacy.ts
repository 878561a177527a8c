/** Who may see what, by the user's own records. It shares no code with the product. */
import assert from "node:assert/strict";
import { folderOf } from "./model.ts";
import { cardShownBy } from "./uploads.ts";

export const PRIVATE = "_private/";

export const isPrivate = (user, spec, key) =>
  user.closed.has(folderOf(key)) || user.specs.get(spec)?.access === "private";

/**
 * Collects each public write of a file whose folder is private, even by a mistyped rule. The workers that were running
 * when it became so are excused, since they may have read the specs before.
 */
export function watchForLeaks(world, user) {
  const leaks = [];
  world.watch(({ bucket, key, headers, request }) => {
    if (bucket !== world.deployment.renditionsBucket || request.method !== "PUT") return;
    const source = Buffer.from(headers["x-amz-meta-renditor-source"], "base64url").toString();
    const excused = user.closed.get(folderOf(source));
    if (excused && !excused.some((worker) => worker.isRunning())) leaks.push(key);
  });
  return leaks;
}

/**
 * No file that was drawn for a private spec is ever published. Its height tells which specs may have drawn it, and one
 * of those must have been public. If that one has a watermark, the file must show it.
 */
export function auditPublished(user, files) {
  for (const { key, look } of files.filter(({ isPublic }) => isPublic)) {
    const specs = user.pastSpecs.filter(({ size }) => size[1] === look.height);
    const explains = ({ access, coveredBy }) =>
      access !== "private" &&
      (!coveredBy || user.past.some(([at, content]) => at === coveredBy && content === cardShownBy(look)));
    assert.ok(specs.length === 0 || specs.some(explains), `A file drawn for a private spec was published: ${key}`);
  }
}

/** Each file is in the bucket that its record says, and in the one that its spec and its rule call for. */
export async function auditPrivacy(world, user, leaks) {
  assert.deepEqual(leaks, [], `A private file was written publicly: ${leaks}`);
  const [open, closed] = await Promise.all([world.renditionKeys(), world.privateKeys()]);
  for (const { id, status, renditions } of await world.records()) {
    for (const { spec, key, private: isMarked = false } of renditions) {
      assert.deepEqual(
        [open.includes(key), closed.includes(key)],
        [!isMarked, isMarked],
        `${key} is in the wrong bucket`,
      );
      if (isPrivate(user, spec, id)) assert.ok(isMarked, `${key} is public, and should be private`);
      // A detached image keeps its files as they are where nothing is left to say.
      else if (status === "ready") assert.ok(!isMarked, `${key} is private, and should be public`);
    }
  }
}
