/** The local deployment's buckets, tables, queues and topic, made from the same wiring as the stack's. */

import {
  CreateTableCommand,
  DynamoDBClient,
  type GlobalSecondaryIndex,
  waitUntilTableExists,
} from "@aws-sdk/client-dynamodb";
import {
  CreateBucketCommand,
  PutBucketNotificationConfigurationCommand,
  PutBucketVersioningCommand,
  S3Client,
} from "@aws-sdk/client-s3";
import { CreateTopicCommand, SNSClient } from "@aws-sdk/client-sns";
import { CreateQueueCommand, SQSClient } from "@aws-sdk/client-sqs";
import type { Limits } from "../../functions/specs/limits.ts";
import type { AwsConfig } from "../../functions/storage/aws.ts";
import { type Deployment, MOST_DELIVERIES } from "../../functions/storage/deployment.ts";
import { HASHES_BY_KEY_INDEX, HASHES_SORT_KEY } from "../../functions/storage/hashes-table.ts";
import { FUNCTIONS, type FunctionName, type FunctionWiring, NOTIFICATIONS } from "../wiring.ts";

export const REGION = "us-east-1";
export const SPECS_TABLE = "renditor-specs";

const BUCKETS = {
  uploadsBucket: "renditor-uploads",
  renditionsBucket: "renditor-renditions",
  privateBucket: "renditor-private",
  quarantineBucket: "renditor-quarantine",
};
const TABLES = {
  specsTable: SPECS_TABLE,
  imagesTable: "renditor-images",
  jobsTable: "renditor-jobs",
  hashesTable: "renditor-hashes",
};

export const arnOf = (service: string, name: string): string => `arn:aws:${service}:${REGION}:000000000000:${name}`;

export const SECRETS = {
  signingSecretArn: arnOf("secretsmanager", "secret:renditor-signing"),
  signingKeyArn: arnOf("secretsmanager", "secret:renditor-signing-key"),
};

export const ORIGIN_SECRET_ARN = arnOf("secretsmanager", "secret:renditor-origin");

/** The functions that run locally. Nothing is cached here, so nothing is purged. */
export const LOCAL_FUNCTIONS = (Object.entries(FUNCTIONS) as [FunctionName, FunctionWiring][]).filter(
  ([, { needs }]) => needs !== "purgeCdn",
);

async function createQueues(sqs: SQSClient): Promise<Record<string, string | undefined>> {
  const create = async (name: string, Attributes?: Record<string, string>) =>
    (await sqs.send(new CreateQueueCommand({ QueueName: `renditor-${name}`, Attributes }))).QueueUrl;

  const urls: Record<string, string | undefined> = { specsDeadLettersUrl: await create("specs-dead-letters") };
  for (const [, { trigger, timeoutSeconds }] of LOCAL_FUNCTIONS) {
    if (!("queue" in trigger)) continue;
    urls[`${trigger.queue}DeadLettersUrl`] = await create(`${trigger.queue}-dead-letters`);
    urls[`${trigger.queue}QueueUrl`] = await create(trigger.queue, {
      VisibilityTimeout: String(6 * timeoutSeconds),
      RedrivePolicy: JSON.stringify({
        deadLetterTargetArn: arnOf("sqs", `renditor-${trigger.queue}-dead-letters`),
        maxReceiveCount: MOST_DELIVERIES,
      }),
    });
  }
  return urls;
}

async function createBuckets(s3: S3Client): Promise<void> {
  for (const Bucket of Object.values(BUCKETS)) await s3.send(new CreateBucketCommand({ Bucket }));
  const QueueConfigurations = Object.entries(NOTIFICATIONS).map(([queue, events]) => ({
    QueueArn: arnOf("sqs", `renditor-${queue}`),
    Events: [...events],
  }));
  await s3.send(
    new PutBucketNotificationConfigurationCommand({
      Bucket: BUCKETS.uploadsBucket,
      NotificationConfiguration: { QueueConfigurations },
    }),
  );
}

/** The quarantine bucket is always versioned, as in the stack. */
export async function enableVersioning(aws: AwsConfig, history: boolean): Promise<void> {
  const s3 = new S3Client(aws);
  for (const Bucket of [BUCKETS.quarantineBucket, ...(history ? [BUCKETS.uploadsBucket] : [])]) {
    await s3.send(new PutBucketVersioningCommand({ Bucket, VersioningConfiguration: { Status: "Enabled" } }));
  }
}

const HASHES_BY_KEY: GlobalSecondaryIndex = {
  IndexName: HASHES_BY_KEY_INDEX,
  KeySchema: [{ AttributeName: HASHES_SORT_KEY, KeyType: "HASH" }],
  Projection: { ProjectionType: "KEYS_ONLY" },
};

async function createTable(client: DynamoDBClient, TableName: string): Promise<void> {
  const keys = TableName === TABLES.hashesTable ? ["id", HASHES_SORT_KEY] : ["id"];
  await client.send(
    new CreateTableCommand({
      TableName,
      BillingMode: "PAY_PER_REQUEST",
      KeySchema: keys.map((AttributeName, at) => ({ AttributeName, KeyType: at === 0 ? "HASH" : "RANGE" })),
      AttributeDefinitions: keys.map((AttributeName) => ({ AttributeName, AttributeType: "S" })),
      GlobalSecondaryIndexes: TableName === TABLES.hashesTable ? [HASHES_BY_KEY] : undefined,
    }),
  );
  await waitUntilTableExists({ client, minDelay: 0.01, maxDelay: 0.1, maxWaitTime: 30 }, { TableName });
}

export async function createResources(aws: AwsConfig, limits: Limits): Promise<Deployment> {
  const queues = await createQueues(new SQSClient(aws));
  await createBuckets(new S3Client(aws));
  const dynamo = new DynamoDBClient(aws);
  await Promise.all(Object.values(TABLES).map((name) => createTable(dynamo, name)));
  const { TopicArn: topicArn } = await new SNSClient(aws).send(new CreateTopicCommand({ Name: "renditor-events" }));
  const signing = { ...SECRETS, signingKeyId: "KRENDITORLOCAL" };
  return { region: REGION, ...BUCKETS, ...TABLES, topicArn, ...queues, ...signing, limits } as Deployment;
}
