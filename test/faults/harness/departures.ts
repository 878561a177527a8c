/** What the library has removed stays away, and of what it has erased nothing is left. */
import assert from "node:assert/strict";
import { entriesOf, stagedKey } from "./model.ts";
import { listVersions } from "./versions.ts";

async function drawnFrom(world, key) {
  const found = [];
  for (const file of [...(await world.renditionKeys()), ...(await world.privateKeys())]) {
    const source = (await world.rendition(file)).metadata["renditor-source"] ?? "";
    if (Buffer.from(source, "base64url").toString() === key) found.push(file);
  }
  return found;
}

/** All that any bucket or table holds for a key or its staged key, in words. */
async function tracesOf(world, key) {
  const isIts = (one) => one === key || one === stagedKey(key);
  const traces = [];
  for (const bucket of [world.deployment.uploadsBucket, world.deployment.quarantineBucket]) {
    const { Versions, DeleteMarkers } = await listVersions(world, bucket);
    traces.push(...[...Versions, ...DeleteMarkers].filter(({ Key }) => isIts(Key)).map(() => `a version in ${bucket}`));
  }
  return [
    ...traces,
    ...(await drawnFrom(world, key)),
    ...(await world.records()).filter(({ id }) => isIts(id)).map(({ id }) => `the record of ${id}`),
    ...(await world.hashes()).filter((entry) => isIts(entry.key)).map((entry) => `a hash of ${entry.key}`),
    ...(await world.jobs()).filter((job) => JSON.stringify(job).includes(`${key}"`)).map(({ id }) => `the job ${id}`),
  ];
}

export async function auditErased(world, key) {
  const traces = await tracesOf(world, key);
  assert.deepEqual(traces, [], `Something is left of the erased ${key}: ${traces.join(", ")}`);
}

async function auditRemoved(world, key) {
  for (const one of [key, stagedKey(key)]) assert.ok(!(await world.original(one)), `The removed ${one} has come back`);
  assert.ok(!(await world.record(key)), `The removed ${key} still has a record`);
  // The record that tells why a staged upload was rejected stays its week. Only an erasure takes that.
  const staged = await world.record(stagedKey(key));
  assert.ok(
    !staged || (staged.status === "rejected" && staged.expiresAt),
    `The removed ${staged?.id} still has a record`,
  );
}

/** An archive is an upload of its own: it outlasts its entry, and may be unpacked afterwards. */
const isEntry = (user, key) => user.past.some((upload) => entriesOf(...upload).some(([entry]) => entry === key));

export async function auditDepartures(world, user) {
  for (const [key, how] of user.departed) {
    if (!isEntry(user, key)) await (how === "erased" ? auditErased : auditRemoved)(world, key);
  }
}
