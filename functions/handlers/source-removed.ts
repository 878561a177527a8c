import { cleanUp } from "../pipeline/deletion/follow.ts";
import type { Request } from "../pipeline/messages.ts";
import type { Invocation } from "../pipeline/pipeline.ts";
import { type QueueHandler, queueHandler } from "./batch.ts";
import { partsOf } from "./parts.ts";
import { orDefer, requestsIn } from "./requests.ts";
import type { Runtime } from "./runtime.ts";

export function createHandler(runtime: Runtime): QueueHandler {
  const parts = partsOf(runtime);
  const queue = parts.queue<Request>("removedQueueUrl");
  const createdQueue = parts.queue<Request>("createdQueueUrl");

  async function remove(request: Request, invocation: Invocation): Promise<void> {
    const { key, verify, strays } = request;
    if (!(await cleanUp(parts, request, invocation))) await createdQueue.send({ key, verify, strays });
  }

  return queueHandler({ ...parts, queue }, async (body, delivery) => {
    for (const request of requestsIn(body, parts.uploadPrefixes))
      await orDefer(queue, request, remove(request, delivery));
  });
}
