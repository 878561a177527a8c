import { listEarlierMasters } from "../pipeline/admission/hashes.ts";
import { walkPage, workBatch } from "../pipeline/jobs/backfill.ts";
import { startSweep } from "../pipeline/jobs/start.ts";
import type { BackfillMessage, Request } from "../pipeline/messages.ts";
import { reconcile } from "../pipeline/reconcile.ts";
import { type QueueHandler, queueHandler } from "./batch.ts";
import { renderingPartsOf } from "./rendering-parts.ts";
import { orDefer, requestsIn } from "./requests.ts";
import type { Runtime } from "./runtime.ts";

export function createHandler(runtime: Runtime): QueueHandler {
  const parts = renderingPartsOf(runtime);
  const backfiller = { ...parts, ...parts.jobBoard(), createdQueue: parts.queue<Request>("createdQueueUrl") };
  const queue = backfiller.backfillQueue;

  return queueHandler({ ...parts, queue }, async (body, delivery) => {
    const message: BackfillMessage = JSON.parse(body);
    if (message.type === "page") return walkPage(backfiller, message);
    if (message.type === "batch") return workBatch(backfiller, message, delivery);
    if (message.type === "sweep") return void (await startSweep(backfiller, message.time));
    if (message.type === "listMasters") return listEarlierMasters(backfiller, delivery);
    for (const request of requestsIn(body, parts.uploadPrefixes))
      await orDefer(queue, request, reconcile(backfiller, request, delivery));
  });
}
