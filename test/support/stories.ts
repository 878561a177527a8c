import {
  CompleteMultipartUploadCommand,
  CopyObjectCommand,
  CreateMultipartUploadCommand,
  UploadPartCopyCommand,
} from "@aws-sdk/client-s3";
import { onTestFinished } from "vitest";
import { connect, connectionOf } from "../../client/library/connect.ts";
import { runtimeOf } from "../../infra/local/index.ts";
import { contextOf, loadHandler } from "../../infra/local/lambda.ts";
import { startPipeline } from "./pipeline.ts";

export const THUMB = { id: "thumb", processors: [{ type: "ResizeToFill", width: 40, height: 20 }], format: "jpeg" };

export const rule = (attributes) => ({ id: "rule", kind: "rule", ...attributes });

/** A settled pipeline with these records, closed when the test ends. Each step that it adds settles too. */
export async function pipelineWith(records, options = {}) {
  const pipeline = await startPipeline(options);
  onTestFinished(() => pipeline.close());
  const settled = (action) => action.then(pipeline.settle);
  const put = async (...entries) => {
    for (const entry of entries) await pipeline.putSpec(entry);
    await pipeline.settle();
  };
  await put(...records);

  return {
    ...pipeline,
    put,
    drop: (id) => settled(pipeline.deleteSpec(id)),
    /** Uploads, and gives the record. */
    add: (key, body, extras) => settled(pipeline.upload(key, body, extras)).then(() => pipeline.record(key)),
    editMetadata(Key, Metadata) {
      const Bucket = pipeline.deployment.uploadsBucket;
      const copy = { Bucket, Key, CopySource: `${Bucket}/${Key}`, MetadataDirective: "REPLACE", Metadata };
      return settled(pipeline.s3.send(new CopyObjectCommand(copy)));
    },
    /** A copy with no settling, as tools make it: in one request, or in parts, which drops the metadata. */
    async copy(from, Key, { inParts = false, metadata: Metadata = undefined } = {}) {
      const {
        s3,
        deployment: { uploadsBucket: Bucket },
      } = pipeline;
      const [to, CopySource] = [{ Bucket, Key }, encodeURIComponent(`${Bucket}/${from}`)];
      if (!inParts)
        return s3.send(
          new CopyObjectCommand({ ...to, CopySource, Metadata, MetadataDirective: Metadata && "REPLACE" }),
        );
      const { UploadId } = await s3.send(new CreateMultipartUploadCommand({ ...to, Metadata }));
      const { CopyPartResult } = await s3.send(
        new UploadPartCopyCommand({ ...to, UploadId, CopySource, PartNumber: 1 }),
      );
      const MultipartUpload = { Parts: [{ PartNumber: 1, ETag: CopyPartResult.ETag }] };
      await s3.send(new CompleteMultipartUploadCommand({ ...to, UploadId, MultipartUpload }));
    },
    discard: (key) => settled(pipeline.remove(key)),
    tell: (queue, message) => settled(pipeline.send(queue, message)),
    /** The keys that the handlers used an operation on during an action. */
    async keysOf(operation, action) {
      pipeline.calls.length = 0;
      await action();
      return pipeline.calls.flatMap((call) => (call.operation === operation ? [call.key] : [])).sort();
    },
  };
}

/** The same, with a client. */
export async function clientWith(records, options = {}) {
  const pipeline = await pipelineWith(records, options);
  const renditor = await connect({ endpoint: pipeline.endpoint });
  // An erasure's lease would look expired to functions whose clock has skipped ahead.
  connectionOf(renditor).now = pipeline.clock.now;
  return { ...pipeline, renditor };
}

/** A pipeline in which the uploads' events can be kept back, and then delivered in any order or never. */
export async function pipelineWithSlowQueue(records, options = {}) {
  let kept;
  async function createHandler(name, runtime) {
    const handler = await loadHandler(name, runtime);
    return async (event, ...rest) =>
      kept && name === "source-created"
        ? void kept.push(...event.Records.map(({ body }) => JSON.parse(body)))
        : handler(event, ...rest);
  }
  const pipeline = await pipelineWith(records, { ...options, createHandler });
  return {
    ...pipeline,
    /** A function that is given one message at a time, whatever is being kept back. */
    async handlerOf(name) {
      const handler = await loadHandler(name, runtimeOf(name, pipeline, {}));
      return (message) =>
        handler({ Records: [{ messageId: "1", body: JSON.stringify(message) }] }, contextOf(name, pipeline.clock.now));
    },
    /** Gives the messages that came during the action. */
    async keepingEvents(action) {
      const messages = [];
      kept = messages;
      await action();
      await pipeline.settle();
      kept = undefined;
      return messages;
    },
  };
}

/** The message that S3 sends. */
export const s3Event = (eventName, key, object = {}) => ({
  Records: [{ eventName, s3: { object: { key: encodeURIComponent(key).replaceAll("%20", "+"), ...object } } }],
});

/** The event that made a record, again. */
export const repeatOf = ({ id, etag, ledger }) =>
  s3Event("ObjectCreated:Put", id, { eTag: etag, sequencer: JSON.parse(ledger).arrival });
