/**
 * `node test/bench/bulk.ts [KEYS]`: the client's heap while `restoreAll` reports on 20,000 deleted images, and while
 * `erase` removes them, is stopped half way and is run again. The functions do nothing, so only the client is measured.
 */
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "../../client/library/index.ts";
import { inBatchesOf } from "../../functions/storage/queues.ts";

const keys = Number(process.argv[2] ?? 20_000);
const [, , , endpoint, before] = process.argv;
const prefix = "photos/";

async function deleteAll() {
  const { startPipeline } = await import("../support/pipeline.ts");
  const pipeline = await startPipeline({
    history: true,
    virtualTime: false,
    onRequest() {},
    createHandler: () => async () => {},
  });
  const all = Array.from(
    { length: keys },
    (_, at) => `${pipeline.endpoint}/${pipeline.deployment.uploadsBucket}/${prefix}${at}`,
  );
  async function each(request) {
    for (const urls of inBatchesOf(25, all)) await Promise.all(urls.map((url) => fetch(url, request)));
  }
  await each({ method: "PUT", body: "picture" });
  const time = await sleep(1000).then(() => new Date().toISOString());
  await sleep(1000).then(() => each({ method: "DELETE" }));

  const client = fork(import.meta.filename, [String(keys), pipeline.endpoint, time], { execArgv: ["--expose-gc"] });
  [process.exitCode] = await once(client, "exit");
  assert.deepEqual(await pipeline.versions(), []);
  await pipeline.close();
}

/** Gives a function that takes the count so far, and prints the live heap at each fifth of the keys. */
function watch(name) {
  let next = 1;
  return (count) => {
    if (count < (next * keys) / 5) return;
    globalThis.gc();
    console.log(`${name}: ${(next++ * keys) / 5} keys, ${(process.memoryUsage().heapUsed / 2 ** 20).toFixed(1)} MB`);
  };
}

async function measure() {
  const renditor = await connect({ endpoint });
  assert.equal((await renditor.restoreAll({ prefix, before, onProgress: watch("restoreAll") })).deleted, keys);

  const [stop, note] = [new AbortController(), watch("erase")];
  let done = 0;
  function onProgress() {
    note(++done);
    if (done === keys / 2) stop.abort();
  }
  await assert.rejects(renditor.erase({ prefix }, { onProgress, signal: stop.signal }));
  await renditor.erase({ prefix }, { onProgress });
}

await (endpoint ? measure() : deleteAll());
