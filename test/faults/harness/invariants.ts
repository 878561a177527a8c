/**
 * The audit for stories whose outcome depends on timing. It takes the uploads bucket as it finds it, and holds all the
 * rest to that. Whether the right pictures are in the bucket is for `custody.ts` to say.
 */
import assert from "node:assert/strict";
import { auditImage, auditSurroundings } from "./audit.ts";
import { lookOf } from "./looks.ts";
import { failsChecks, folderOf, isStaged, targetOf } from "./model.ts";
import { contentWith } from "./uploads.ts";

/** Every rule that the key's folder has had. */
const rulesOf = (user, key) => user.pastRules.get(folderOf(targetOf(key))) ?? [{}];

function auditVerdict(user, original, look, { id, status, errors, warnings }) {
  const rules = rulesOf(user, id);
  // Only `process` makes bytes that are none of the stories' own.
  const content = contentWith(original.body);
  // An upload that a typo held is judged later by a backfill, which changes no original and fetches no URL.
  const mayHaveBeenHeld = user.mistyped.has(folderOf(id));
  if (mayHaveBeenHeld && !look && status === "held") return assert.match(errors[0].message, /revalidate --apply/);
  const allowed = new Set(
    rules.flatMap((rule) => {
      // Whether a ready picture had its approval is for `reviews.ts` to say.
      const passed = ["ready", ...(rule.review ? ["pending"] : [])];
      if (look) return failsChecks(rule, look) ? ["rejected", ...(content ? [] : passed)] : passed;
      return content.entries && rule.unzip ? "unpacked" : "rejected";
    }),
  );
  if (user.reviews.wasRefused(id, original.body)) allowed.add("rejected");
  assert.ok(allowed.has(status), `The record of ${id} is ${status}, not ${[...allowed].join(" or ")}`);
  const isKeptWhole = status === "ready" && content?.hasPages;
  const unexplained = errors.filter(({ message }) => !(isKeptWhole && /several pictures/.test(message)));
  if (status !== "unpacked")
    assert.equal(unexplained.length, status === "rejected" ? 1 : 0, `${id} has the wrong errors`);
  if (mayHaveBeenHeld) return;
  if (status === "rejected" && rules.every((rule) => rule.onReject))
    assert.match(warnings.join(), /is kept/, `${id} is rejected, and kept without a reason`);
  if (status === "ready" && rules.every((rule) => rule.process))
    assert.ok(!content || isKeptWhole, `${id} was never processed`);
}

async function auditStored(world, user, key, record) {
  assert.ok(!isStaged(key) || record?.status === "pending", `${key} was neither moved nor removed`);
  const original = await world.original(key);
  const look = await lookOf(original);
  assert.equal(record?.etag, original.etag, `The record of ${key} is stale: it is of another upload`);
  assert.ok(!record.expiresAt, `The record of ${key} has the wrong TTL`);
  assert.equal(record.metadata?.w, original.metadata.w, `The record of ${key} is stale: it has other metadata`);
  auditVerdict(user, original, look, record);
  await auditImage(world, user, record, { look, metadata: original.metadata });
}

async function auditLeftover(world, user, { id, status, expiresAt, renditions }) {
  const rules = rulesOf(user, id);
  if (status === "detached") {
    assert.ok(
      rules.some((rule) => rule.cleanup === false),
      `The record of ${id} is an orphan`,
    );
    for (const { key } of renditions)
      assert.ok(await world.rendition(key), `${key} is in the record and not in the bucket`);
    return;
  }
  const wasRemovable =
    status === "unpacked"
      ? rules.some((rule) => rule.unzip === "delete")
      : status === "rejected" && (isStaged(id) || rules.some((rule) => rule.onReject));
  assert.ok(wasRemovable && expiresAt && renditions.length === 0, `The record of ${id} is an orphan`);
}

export async function auditInvariants(world, user) {
  const [stored, records] = await Promise.all([world.originalKeys(), world.records()]);
  for (const key of stored)
    await auditStored(
      world,
      user,
      key,
      records.find(({ id }) => id === key),
    );
  for (const record of records) if (!stored.includes(record.id)) await auditLeftover(world, user, record);
  await auditSurroundings(world, user, records);
}
