import { recordDecision } from "../pipeline/admission/decisions.ts";
import type { Request, ReviewMessage } from "../pipeline/messages.ts";
import { dynamoClient } from "../storage/dynamodb.ts";
import { imagesTable } from "../storage/images-table.ts";
import { queues } from "../storage/queues.ts";
import { unquote } from "../storage/s3.ts";
import { type QueueHandler, queueHandler } from "./batch.ts";
import { observerOf } from "./observer.ts";
import { orDefer } from "./requests.ts";
import { type Runtime, resource } from "./runtime.ts";

/** A message that can't be read fails, and so ends among the dead letters, where it raises an alarm. */
function messageIn(body: string): ReviewMessage & { deferrals?: number } {
  const { key, etag, decision, reason, deferrals } = JSON.parse(body) ?? {};
  const isText = (value: unknown): value is string => typeof value === "string" && value.trim() !== "";
  if (!isText(key) || !isText(etag)) throw new Error('A decision needs the upload\'s "key" and "etag".');
  const about = { key, etag: unquote(etag), deferrals };
  if (decision === "approve") return { ...about, decision };
  if (decision === "reject" && isText(reason)) return { ...about, decision, reason };
  throw new Error('"decision" must be "approve", or "reject" with a "reason".');
}

export function createHandler(runtime: Runtime): QueueHandler {
  const { aws, now = Date.now } = runtime;
  const queueAt = queues(aws);
  const queue = queueAt<Request>(resource(runtime, "reviewQueueUrl"));
  const reviewing = {
    images: imagesTable(dynamoClient(aws), resource(runtime, "imagesTable")),
    createdQueue: queueAt<Request>(resource(runtime, "createdQueueUrl")),
    observer: observerOf(runtime),
    now,
  };
  return queueHandler({ ...reviewing, queue }, async (body, delivery) => {
    const message = messageIn(body);
    await orDefer(queue, message, recordDecision(reviewing, message, delivery));
  });
}
