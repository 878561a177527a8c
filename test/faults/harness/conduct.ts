/** How the handlers behaved on the way: the events that they sent and the calls that they made. */
import assert from "node:assert/strict";
import { isStaged, MARK_KEY } from "./model.ts";
import { deletesOriginal, movesStaged } from "./moments.ts";

const wasMoved = ({ calls }, key, etag) =>
  calls.some(
    (call) =>
      movesStaged(call) &&
      call.copySource.key === key &&
      call.headers["x-amz-copy-source-if-match"] === etag &&
      call.status < 300,
  );

/** A worker that finds the same ETag can't know that an interrupted removal took effect, and judges the upload afresh. */
function cameBack({ delivered }, key, etag) {
  const events = delivered
    .flatMap(([, body]) => JSON.parse(body).Records ?? [])
    .map(({ s3 }) => s3.object)
    .filter((object) => decodeURIComponent(object.key.replaceAll("+", " ")) === key);
  const removals = events.filter(({ eTag }) => !eTag);
  return events.some((one) => `"${one.eTag}"` === etag && removals.some(({ sequencer }) => sequencer < one.sequencer));
}

/** Events may repeat, but whoever follows them must end up knowing how each image stands. */
export function auditEvents(world, records) {
  const rejections = world.events().filter(({ type }) => type === "image.rejected");
  for (const { key, headers, status } of world.calls.filter(deletesOriginal)) {
    const told = rejections.some((event) => event.key === key && `"${event.record.etag}"` === headers["if-match"]);
    if (isStaged(key) && wasMoved(world, key, headers["if-match"])) continue;
    const isExcused = status >= 300 || key.endsWith(".zip") || cameBack(world, key, headers["if-match"]);
    assert.ok(told || isExcused, `An event is lost: nothing tells why ${key} was removed`);
  }
  for (const [key, events] of Map.groupBy(world.events(), (event) => event.key)) {
    const types = events.map(({ type }) => type);
    const finishes = types.lastIndexOf("cleanup.finished") >= types.lastIndexOf("cleanup.started");
    assert.ok(finishes, `An event is lost: the cleanup of ${key} never finished`);
    const isErased = !records.some(({ id }) => id === key);
    if (!isErased || !types.includes("image.ready")) continue;
    const since = types.slice(types.lastIndexOf("image.ready"));
    const told = since.includes("image.rejected") || (since.includes("cleanup.started") && finishes);
    assert.ok(told, `An event is lost: nothing tells that ${key} is gone`);
  }
  for (const { id, status, etag } of records.filter(({ status }) =>
    ["ready", "rejected", "pending"].includes(status),
  )) {
    const last = world.events().findLast(({ key }) => key === id);
    const told = [last?.type, last?.record?.etag];
    assert.deepEqual(told, [`image.${status}`, etag], `An event is lost: the last one for ${id} is ${told}`);
  }
}

export function auditCalls({ calls, strays, deployment }) {
  assert.deepEqual(strays, [], "A handler returned with calls still to make");
  const changes = calls.filter(
    ({ bucket, request }) => bucket === deployment.uploadsBucket && !/GET|HEAD/.test(request.method),
  );
  for (const { function: caller, operation, key, headers } of changes) {
    assert.ok(["source-created", "fetch-url"].includes(caller), `${caller} changed the original ${key}`);
    assert.ok(headers["if-match"] || headers["if-none-match"], `${operation} of the original ${key} had no condition`);
  }
}

export async function auditSweep(world) {
  const { drift } = await (await world.client()).sweep();
  assert.deepEqual(drift, [], `A sweep finds drift: ${JSON.stringify(drift)}`);
}

/** The event of a delete, at a key that holds a watermark again, is all that an undelete sends. So its specs are walked. */
const mayWalk = ({ delivered }) => delivered.some(([queue, body]) => queue === "removed" && body.includes(MARK_KEY));

/** Delivers every S3 event once more. None may cost a download or a write. */
export async function auditRepeats(world) {
  const free = ["HeadObject", ...(mayWalk(world) ? ["ListObjectsV2"] : [])];
  const before = world.calls.length;
  await world.repeatEvents();
  await world.settle();
  const work = world.calls
    .slice(before)
    .filter(({ service, operation, status }) => service === "s3" && !free.includes(operation) && status < 300);
  const named = work.map(({ operation, key }) => `${operation} ${key}`);
  assert.deepEqual(named, [], `A repeated event did work again: ${named}`);
}
