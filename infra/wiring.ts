/** The one description of what runs, what feeds it and what it may do. The construct and `dev` are both built from it. */
import { type ResourceName, type Settings, variableOf } from "../functions/storage/deployment.ts";

export type QueueName = "created" | "removed" | "backfill" | "fetch" | "review" | "purge";

export type Trigger =
  | { queue: QueueName; batchSize: number; batchingSeconds?: number; concurrency: number }
  | { stream: "specsTable"; batchSize: number }
  | { url: true };

export interface FunctionWiring {
  readonly description: string;
  readonly trigger: Trigger;
  readonly timeoutSeconds: number;
  readonly memoryMb: number;
  /** It loads sharp, and takes its memory from the construct's prop. */
  readonly renders?: true;
  /** It parses specs, so the user's processors are bundled with it. */
  readonly readsSpecs?: true;
  /** It queues its own continuation, which Lambda's recursion guard would stop. */
  readonly continuesItself?: true;
  /** It exists only with this option. */
  readonly needs?: "cdn" | "purgeCdn";
  /** Its IAM actions on each resource, beyond reading its trigger. It is told the name of each that exists. */
  readonly uses: Partial<Record<ResourceName, readonly string[]>>;
}

/** The S3 events of the uploads bucket that feed each queue. */
export const NOTIFICATIONS = {
  created: ["s3:ObjectCreated:*"],
  removed: ["s3:ObjectRemoved:*", "s3:LifecycleExpiration:*"],
} as const;

// Without ListBucket a missing key answers 403, which must never be read as "gone".
export const READ_OBJECTS = ["s3:GetObject", "s3:ListBucket"];
const REPLACE_OBJECTS = [...READ_OBJECTS, "s3:PutObject", "s3:GetObjectTagging", "s3:PutObjectTagging"];
const SEND = ["sqs:SendMessage"];
const EDIT_ITEMS = ["dynamodb:GetItem", "dynamodb:PutItem", "dynamodb:UpdateItem"];

const RECONCILING = {
  uploadsBucket: READ_OBJECTS,
  renditionsBucket: [...READ_OBJECTS, "s3:PutObject", "s3:DeleteObject"],
  privateBucket: [...READ_OBJECTS, "s3:PutObject", "s3:DeleteObject"],
  specsTable: ["dynamodb:Scan"],
  imagesTable: [...EDIT_ITEMS, "dynamodb:DeleteItem"],
  hashesTable: ["dynamodb:Query", "dynamodb:PutItem"],
  topicArn: ["sns:Publish"],
  purgeQueueUrl: SEND,
};

/** Each has its entry at `functions/handlers/<name>.ts`, which exports `createHandler(runtime)`. */
export const FUNCTIONS = {
  "source-created": {
    description: "Checks an upload against the rules and writes its renditions",
    trigger: { queue: "created", batchSize: 10, concurrency: 50 },
    timeoutSeconds: 300,
    memoryMb: 2048,
    renders: true,
    readsSpecs: true,
    continuesItself: true,
    uses: {
      ...RECONCILING,
      // No function that takes backfills or sweeps may change an original.
      uploadsBucket: [...REPLACE_OBJECTS, "s3:DeleteObject"],
      quarantineBucket: ["s3:PutObject"],
      hashesTable: [...RECONCILING.hashesTable, "dynamodb:GetItem"],
      jobsTable: ["dynamodb:GetItem", "dynamodb:UpdateItem"],
      createdQueueUrl: SEND,
      backfillQueueUrl: SEND,
      fetchQueueUrl: SEND,
    },
  },
  "source-removed": {
    description: "Deletes the renditions and record of a deleted upload",
    trigger: { queue: "removed", batchSize: 10, concurrency: 20 },
    timeoutSeconds: 60,
    memoryMb: 512,
    continuesItself: true,
    uses: {
      ...RECONCILING,
      hashesTable: ["dynamodb:PutItem"],
      renditionsBucket: [...READ_OBJECTS, "s3:DeleteObject"],
      privateBucket: [...READ_OBJECTS, "s3:DeleteObject"],
      createdQueueUrl: SEND,
      removedQueueUrl: SEND,
    },
  },
  "specs-changed": {
    description: "Marks invalid records and starts a backfill for each edit that changes an output",
    trigger: { stream: "specsTable", batchSize: 100 },
    timeoutSeconds: 60,
    memoryMb: 512,
    readsSpecs: true,
    uses: {
      specsTable: ["dynamodb:Scan", "dynamodb:UpdateItem"],
      jobsTable: ["dynamodb:GetItem", "dynamodb:UpdateItem"],
      backfillQueueUrl: SEND,
    },
  },
  backfill: {
    description: "Updates the renditions of stored images after a spec changes",
    trigger: { queue: "backfill", batchSize: 1, concurrency: 5 },
    timeoutSeconds: 300,
    memoryMb: 2048,
    renders: true,
    readsSpecs: true,
    continuesItself: true,
    uses: {
      ...RECONCILING,
      imagesTable: [...RECONCILING.imagesTable, "dynamodb:Scan"],
      hashesTable: [...RECONCILING.hashesTable, "dynamodb:GetItem"],
      jobsTable: ["dynamodb:GetItem", "dynamodb:UpdateItem"],
      backfillQueueUrl: SEND,
      createdQueueUrl: SEND,
    },
  },
  "fetch-url": {
    description: "Replaces an upload that is a URL with the image at that URL",
    trigger: { queue: "fetch", batchSize: 1, concurrency: 10 },
    timeoutSeconds: 90,
    memoryMb: 512,
    uses: { uploadsBucket: REPLACE_OBJECTS, createdQueueUrl: SEND },
  },
  review: {
    description: "Records reviewers' decisions",
    trigger: { queue: "review", batchSize: 10, concurrency: 5 },
    timeoutSeconds: 30,
    memoryMb: 256,
    continuesItself: true,
    uses: { imagesTable: EDIT_ITEMS, createdQueueUrl: SEND, reviewQueueUrl: SEND },
  },
  "on-demand": {
    description: "Renders missing renditions when the CDN requests them",
    trigger: { url: true },
    timeoutSeconds: 60,
    memoryMb: 2048,
    renders: true,
    readsSpecs: true,
    needs: "cdn",
    uses: {
      ...RECONCILING,
      specsTable: ["dynamodb:Scan", "dynamodb:GetItem"],
      jobsTable: ["dynamodb:GetItem"],
      signingSecretArn: ["secretsmanager:GetSecretValue"],
      originSecretArn: ["secretsmanager:GetSecretValue"],
      backfillQueueUrl: SEND,
    },
  },
  "purge-cdn": {
    description: "Invalidates replaced and deleted renditions in the CDN",
    trigger: { queue: "purge", batchSize: 1000, batchingSeconds: 10, concurrency: 2 },
    timeoutSeconds: 60,
    memoryMb: 256,
    needs: "purgeCdn",
    continuesItself: true,
    uses: { distributionId: ["cloudfront:CreateInvalidation"], purgeQueueUrl: SEND },
  },
} as const satisfies Record<string, FunctionWiring>;

export type FunctionName = keyof typeof FUNCTIONS;

/** The message that a schedule sends to the backfill queue. `time` is the schedule's own, and names the job. */
export const scheduledSweep = (time: string) => ({ type: "sweep", time });

/** A function's environment: the settings, and the name of each resource that it uses or is fed by. */
export function environmentOf(
  { uses, trigger }: FunctionWiring,
  names: Partial<Record<ResourceName, string>>,
  settings: Settings,
): Record<string, string> {
  const fedBy: ResourceName[] = "queue" in trigger ? [`${trigger.queue}QueueUrl`] : [];
  const variables = [...(Object.keys(uses) as ResourceName[]), ...fedBy].flatMap((name) => {
    const value = names[name];
    return value === undefined ? [] : [[variableOf(name), value] as const];
  });
  return { ...Object.fromEntries(variables), [variableOf("settings")]: JSON.stringify(settings) };
}
