import type { SQSRecord } from "aws-lambda";
import { isSmall } from "../pipeline/early-download.ts";
import type { Request } from "../pipeline/messages.ts";
import { inParallel } from "../pipeline/parallel.ts";
import type { Pipeline } from "../pipeline/pipeline.ts";
import { reconcile } from "../pipeline/reconcile.ts";
import { hasTimeForAnImage } from "../pipeline/work.ts";
import { deliveriesOf, type QueueHandler, queueHandler } from "./batch.ts";
import { renderingPartsOf } from "./rendering-parts.ts";
import { orDefer, requestsIn } from "./requests.ts";
import { type Runtime, resource } from "./runtime.ts";

/**
 * One image's calls are made while another is decoded. The engine still draws one at a time, so all that overlapping
 * adds to the memory is a few small files. A message that has come before may be what stopped the last invocation.
 */
function overlapping(records: readonly SQSRecord[]): SQSRecord[] {
  const keys = new Set<string>();
  return records.filter((record) => {
    try {
      const [request, ...others] = requestsIn(record.body);
      if (!request || others.length > 0 || keys.has(request.key)) return false;
      keys.add(request.key);
      return deliveriesOf(record) === 1 && isSmall(request);
    } catch {
      return false;
    }
  });
}

/** A picture that killed the last invocation has left its lease behind. It goes last, so that the others get done. */
async function suspectsLast({ images }: Pipeline, records: SQSRecord[]): Promise<SQSRecord[]> {
  const isSuspect = async (record: SQSRecord) => {
    const [request] = records.length > 1 && deliveriesOf(record) > 1 ? requestsIn(record.body) : [];
    return request !== undefined && (await images.find(request.key))?.lease !== undefined;
  };
  const suspects = await inParallel(records, (record) => isSuspect(record).catch(() => true));
  return [...records.filter((_, at) => !suspects[at]), ...records.filter((_, at) => suspects[at])];
}

export function createHandler(runtime: Runtime): QueueHandler {
  const parts = renderingPartsOf(runtime);
  const queue = parts.queue<Request>("createdQueueUrl");
  const intake = {
    ...parts.jobBoard(),
    bucket: parts.uploads,
    quarantineBucket: resource(runtime, "quarantineBucket"),
    fetchQueue: parts.queue("fetchQueueUrl"),
  };
  const pipeline = { ...parts, intake, createdQueue: queue };

  return async ({ Records }, context) => {
    let isFirst = true;
    const handle = queueHandler({ ...parts, queue, overlapping }, async (body, delivery) => {
      for (const request of requestsIn(body, parts.uploadPrefixes)) {
        // Otherwise it is passed to a fresh invocation: a timeout would fail its whole batch.
        const hasTime = isFirst || hasTimeForAnImage(delivery);
        isFirst = false;
        await (hasTime ? orDefer(queue, request, reconcile(pipeline, request, delivery)) : queue.send(request));
      }
    });
    return handle({ Records: await suspectsLast(pipeline, Records) }, context);
  };
}
