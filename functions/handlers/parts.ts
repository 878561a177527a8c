/** Makes what the pipeline needs from a function's environment. It loads no image code. */
import type { JobBoard, Writer } from "../pipeline/pipeline.ts";
import type { ResourceName } from "../storage/deployment.ts";
import { dynamoClient } from "../storage/dynamodb.ts";
import { hashesTable } from "../storage/hashes-table.ts";
import { imagesTable } from "../storage/images-table.ts";
import { jobsTable } from "../storage/jobs-table.ts";
import { type Queue, queues } from "../storage/queues.ts";
import { renditionsBucket } from "../storage/renditions.ts";
import { s3Client } from "../storage/s3.ts";
import { specsTable } from "../storage/specs-table.ts";
import { eventsTopic } from "../storage/topic.ts";
import { type UploadsBucket, uploadsBucket } from "../storage/uploads.ts";
import { type LambdaObserver, observerOf } from "./observer.ts";
import { findResource, type Runtime, resource, settingsOf } from "./runtime.ts";

export interface Parts extends Writer {
  readonly uploads: UploadsBucket;
  readonly observer: LambdaObserver;
  queue<Message>(name: ResourceName & `${string}QueueUrl`): Queue<Message>;
  jobBoard(): JobBoard;
}

export function partsOf(runtime: Runtime): Parts {
  const { aws, now = Date.now } = runtime;
  const [s3, dynamo, queueAt] = [s3Client(aws), dynamoClient(aws), queues(aws)];
  const queue: Parts["queue"] = (name) => queueAt(resource(runtime, name));
  return {
    uploads: uploadsBucket(s3, resource(runtime, "uploadsBucket")),
    uploadPrefixes: settingsOf(runtime).uploadPrefixes,
    renditions: renditionsBucket(s3, resource(runtime, "renditionsBucket"), resource(runtime, "privateBucket")),
    images: imagesTable(dynamo, resource(runtime, "imagesTable")),
    specs: specsTable(dynamo, resource(runtime, "specsTable")),
    hashes: hashesTable(dynamo, resource(runtime, "hashesTable"), now, settingsOf(runtime).historyDays),
    publish: eventsTopic(aws, resource(runtime, "topicArn")),
    purgeQueue: findResource(runtime, "purgeQueueUrl") ? queue("purgeQueueUrl") : undefined,
    observer: observerOf(runtime),
    now,
    queue,
    jobBoard: () => ({
      jobs: jobsTable(dynamo, resource(runtime, "jobsTable"), now),
      backfillQueue: queue("backfillQueueUrl"),
    }),
  };
}
