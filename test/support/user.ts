import {
  DeleteItemCommand,
  DynamoDBClient,
  GetItemCommand,
  PutItemCommand,
  paginateScan,
} from "@aws-sdk/client-dynamodb";
import {
  DeleteObjectCommand,
  GetObjectCommand,
  ListObjectVersionsCommand,
  PutObjectCommand,
  paginateListObjectsV2,
  S3Client,
} from "@aws-sdk/client-s3";
import { SNSClient, SubscribeCommand } from "@aws-sdk/client-sns";
import { CreateQueueCommand, SendMessageCommand, SQSClient } from "@aws-sdk/client-sqs";
import { marshall, unmarshall } from "@aws-sdk/util-dynamodb";
import { arnOf } from "../../infra/local/resources.ts";

/** What a user does to a deployment, and sees of it, with the plain SDK. What is missing is `undefined`. */
export async function userOf({ aws, deployment, queues }) {
  const [s3, dynamo, sqs] = [new S3Client(aws), new DynamoDBClient(aws), new SQSClient(aws)];
  const { uploadsBucket, renditionsBucket, quarantineBucket, specsTable, imagesTable, jobsTable } = deployment;

  const { QueueUrl: eventsUrl } = await sqs.send(new CreateQueueCommand({ QueueName: "events" }));
  await new SNSClient(aws).send(
    new SubscribeCommand({
      TopicArn: deployment.topicArn,
      Protocol: "sqs",
      Endpoint: arnOf("sqs", "events"),
      Attributes: { RawMessageDelivery: "true" },
    }),
  );

  async function item(TableName, id) {
    const { Item } = await dynamo.send(new GetItemCommand({ TableName, Key: { id: { S: id } }, ConsistentRead: true }));
    return Item && unmarshall(Item);
  }

  async function items(TableName) {
    const found = [];
    for await (const { Items } of paginateScan({ client: dynamo }, { TableName })) found.push(...Items);
    return found.map((one) => unmarshall(one)).sort((a, b) => (a.id < b.id ? -1 : 1));
  }

  async function object(Bucket, Key) {
    try {
      const found = await s3.send(new GetObjectCommand({ Bucket, Key }));
      return {
        body: Buffer.from(await found.Body.transformToByteArray()),
        contentType: found.ContentType,
        cacheControl: found.CacheControl,
        etag: found.ETag.replaceAll('"', ""),
        metadata: found.Metadata,
        modifiedAt: found.LastModified.getTime(),
      };
    } catch (error) {
      if (error.name !== "NoSuchKey") throw error;
    }
  }

  async function keys(Bucket, Prefix) {
    const found = [];
    for await (const { Contents = [] } of paginateListObjectsV2({ client: s3 }, { Bucket, Prefix })) {
      found.push(...Contents.map(({ Key }) => Key));
    }
    return found;
  }

  return {
    s3,
    dynamo,
    sqs,
    putSpec: (record) =>
      dynamo.send(
        new PutItemCommand({ TableName: specsTable, Item: marshall(record, { removeUndefinedValues: true }) }),
      ),
    deleteSpec: (id) => dynamo.send(new DeleteItemCommand({ TableName: specsTable, Key: { id: { S: id } } })),
    /** An item of the specs table. */
    entry: (id) => item(specsTable, id),
    /** Gives the upload's ETag, without quotes. */
    async upload(Key, Body, { metadata: Metadata, contentType: ContentType, ...rest } = {}) {
      const put = new PutObjectCommand({ Bucket: uploadsBucket, Key, Body, Metadata, ContentType, ...rest });
      return (await s3.send(put)).ETag.replaceAll('"', "");
    },
    remove: (Key) => s3.send(new DeleteObjectCommand({ Bucket: uploadsBucket, Key })),
    /** Sends a message to `created`, `removed`, `backfill`, `fetch` or `review`. */
    send: (queue, message) =>
      sqs.send(
        new SendMessageCommand({ QueueUrl: deployment[`${queue}QueueUrl`], MessageBody: JSON.stringify(message) }),
      ),
    /** An item of the images table, private attributes included. */
    record: (key) => item(imagesTable, key),
    records: () => items(imagesTable),
    jobs: () => items(jobsTable),
    /** These three give `{ body, contentType, cacheControl, etag, metadata }`. */
    original: (key) => object(uploadsBucket, key),
    rendition: (key) => object(key.startsWith("_private/") ? deployment.privateBucket : renditionsBucket, key),
    quarantined: (key) => object(quarantineBucket, key),
    originalKeys: (prefix) => keys(uploadsBucket, prefix),
    renditionKeys: (prefix) => keys(renditionsBucket, prefix),
    privateKeys: () => keys(deployment.privateBucket),
    quarantinedKeys: (prefix) => keys(quarantineBucket, prefix),
    /** Every version and delete marker in the uploads bucket, as `key` or `key (deleted)`. */
    async versions() {
      const { Versions = [], DeleteMarkers = [] } = await s3.send(
        new ListObjectVersionsCommand({ Bucket: uploadsBucket }),
      );
      return [...Versions.map(({ Key }) => Key), ...DeleteMarkers.map(({ Key }) => `${Key} (deleted)`)];
    },
    hashes: () => items(deployment.hashesTable).then((found) => found.filter(({ id }) => id.length === 64)),
    /** All that the topic has published, oldest first. */
    events: () => queues.peek(eventsUrl).map((body) => JSON.parse(body)),
    /** The bodies of the messages in every dead-letter queue. */
    deadLetters: () =>
      Object.entries(deployment).flatMap(([name, url]) => (name.endsWith("DeadLettersUrl") ? queues.peek(url) : [])),
  };
}
