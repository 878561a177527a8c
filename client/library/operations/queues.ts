/** The state of the queues, and the way back for their dead letters. */
import type { Message, SQSClient } from "@aws-sdk/client-sqs";
import { allOf, inParallel, makeUpForLostEdits } from "../../../functions/pipeline/for-clients.ts";
import { withTimeouts } from "../../../functions/storage/aws.ts";
import type { Connection } from "../connection/connection.ts";
import { scanJobs } from "./jobs.ts";

/** Redriving decisions takes `grantReview`. They come last, so that a denial holds nothing else up. */
const QUEUES = ["created", "removed", "backfill", "fetch", "purge", "specs", "review"] as const;

/** `specs` is the specs table's stream, which has dead letters and no queue. */
export type QueueName = (typeof QUEUES)[number];

/** SQS's counts, which are approximate. */
export interface QueueState {
  queue: QueueName;
  /** Includes delayed messages. */
  waiting: number;
  /** In progress, or waiting for a retry. */
  inFlight: number;
  deadLetters: number;
}

export interface RedriveOptions {
  onProgress?(moved: number): void;
}

export interface Redriven {
  queue: QueueName;
  moved: number;
}

type Sdk = typeof import("@aws-sdk/client-sqs");
type Sqs = { sdk: Sdk; client: SQSClient };

const queuesOf = ({ deployment }: Connection) =>
  QUEUES.flatMap((queue) => {
    const deadLettersUrl = deployment[`${queue}DeadLettersUrl`];
    const url = queue === "specs" ? undefined : deployment[`${queue}QueueUrl`];
    return deadLettersUrl ? [{ queue, url, deadLettersUrl }] : [];
  });

async function withSqs<Result>({ aws }: Connection, work: (sqs: Sqs) => Promise<Result>): Promise<Result> {
  const sdk = await import("@aws-sdk/client-sqs");
  const client = new sdk.SQSClient({ ...withTimeouts(aws), useQueueUrlAsEndpoint: false });
  return work({ sdk, client }).finally(() => client.destroy());
}

async function depthOf({ sdk, client }: Sqs, QueueUrl: string | undefined) {
  if (!QueueUrl) return { waiting: 0, inFlight: 0 };
  const { Attributes = {} } = await client.send(
    new sdk.GetQueueAttributesCommand({ QueueUrl, AttributeNames: ["All"] }),
  );
  const count = (kind: "" | "Delayed" | "NotVisible") => Number(Attributes[`ApproximateNumberOfMessages${kind}`] ?? 0);
  return { waiting: count("") + count("Delayed"), inFlight: count("NotVisible") };
}

export const queueStates = (connection: Connection): Promise<QueueState[]> =>
  withSqs(connection, (sqs) =>
    inParallel(queuesOf(connection), async ({ queue, url, deadLettersUrl }) => {
      const [live, dead] = await allOf([depthOf(sqs, url), depthOf(sqs, deadLettersUrl)]);
      return { queue, ...live, deadLetters: dead.waiting + dead.inFlight };
    }),
  );

/**
 * Gives a queue's dead letters in batches, and deletes each batch once the caller asks for the next: a crash may repeat
 * a message but never loses one. Letters that came after it began are left, or one that fails again could keep it going.
 */
async function* drain({ sdk, client }: Sqs, QueueUrl: string, most: number): AsyncGenerator<Message[]> {
  for (let taken = 0; taken < most; ) {
    const batch = { QueueUrl, MaxNumberOfMessages: Math.min(10, most - taken), VisibilityTimeout: 60 };
    // Only a long poll asks all of SQS's servers.
    const { Messages = [] } = await client.send(new sdk.ReceiveMessageCommand({ ...batch, WaitTimeSeconds: 2 }));
    if (Messages.length === 0) return;
    yield Messages;
    await inParallel(Messages, ({ ReceiptHandle }) =>
      client.send(new sdk.DeleteMessageCommand({ QueueUrl, ReceiptHandle })),
    );
    taken += Messages.length;
  }
}

export const redrive = (connection: Connection, { onProgress }: RedriveOptions = {}): Promise<Redriven[]> =>
  withSqs(connection, async (sqs) => {
    const report: Redriven[] = [];
    let total = 0;
    // Redriving a decision is deciding. It comes last, so that a role without `grantReview` gets the rest done.
    const queues = queuesOf(connection).sort((a, b) => Number(a.queue === "review") - Number(b.queue === "review"));
    for (const { queue, url, deadLettersUrl } of queues) {
      let moved = 0;
      for await (const messages of drain(sqs, deadLettersUrl, (await depthOf(sqs, deadLettersUrl)).waiting)) {
        if (!url) await makeUpForLostEdits(connection, await scanJobs(connection));
        else {
          await inParallel(messages, ({ Body }) =>
            sqs.client.send(new sqs.sdk.SendMessageCommand({ QueueUrl: url, MessageBody: Body })),
          );
        }
        moved += messages.length;
        total += messages.length;
        onProgress?.(total);
      }
      report.push({ queue, moved });
    }
    return report;
  });
