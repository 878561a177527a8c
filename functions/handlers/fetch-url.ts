import { isPublicAddress } from "../intake/url-guard.ts";
import { type Fetcher, fetchUrl } from "../pipeline/admission/fetch.ts";
import { queues } from "../storage/queues.ts";
import { s3Client } from "../storage/s3.ts";
import { uploadsBucket } from "../storage/uploads.ts";
import { type QueueHandler, queueHandler } from "./batch.ts";
import { observerOf } from "./observer.ts";
import { type Runtime, resource, settingsOf } from "./runtime.ts";

export function createHandler(runtime: Runtime): QueueHandler {
  const { limits, allowPrivateUrls } = settingsOf(runtime);
  const queueAt = queues(runtime.aws);
  const fetcher: Fetcher = {
    uploads: uploadsBucket(s3Client(runtime.aws), resource(runtime, "uploadsBucket")),
    createdQueue: queueAt(resource(runtime, "createdQueueUrl")),
    limits,
    mayConnectTo: allowPrivateUrls ? () => true : isPublicAddress,
  };
  return queueHandler(
    { observer: observerOf(runtime), queue: queueAt(resource(runtime, "fetchQueueUrl")) },
    (body, delivery) => fetchUrl(fetcher, JSON.parse(body), delivery),
  );
}
