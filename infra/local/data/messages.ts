/** Keeps the pipeline's queues in a journal, so that an upload that was not yet looked at still gets its own event. */
import { SendMessageCommand, SQSClient } from "@aws-sdk/client-sqs";
import type { AwsConfig } from "../../../functions/storage/aws.ts";
import type { Deployment } from "../../../functions/storage/deployment.ts";
import type { SqsStore } from "../fauxqs.ts";
import { type Journal, type JournalEntry, latestOf } from "./journal.ts";

const queuesOf = (deployment: Deployment) =>
  Object.entries(deployment).flatMap(([name, url]) =>
    /(Queue|DeadLetters)Url$/.test(name) ? [[name, String(url)] as const] : [],
  );

/** A dead letter keeps its id, so the last entry says which queue a message is in. */
export function recordMessages(append: Journal["append"], store: SqsStore, deployment: Deployment): void {
  for (const [name, url] of queuesOf(deployment)) {
    const queue = store.getQueue(url);
    if (!queue) continue;
    const [enqueue, deleteMessage] = [queue.enqueue.bind(queue), queue.deleteMessage.bind(queue)];
    queue.enqueue = (message) => {
      append({ type: "message", id: message.messageId, queue: name, body: message.body });
      return enqueue(message);
    };
    queue.deleteMessage = (receiptHandle) => {
      const id = queue.inflightMessages.get(receiptHandle)?.message.messageId;
      if (id) append({ type: "message", id, queue: name });
      return deleteMessage(receiptHandle);
    };
  }
}

export async function restoreMessages(
  entries: Iterable<JournalEntry>,
  aws: AwsConfig,
  deployment: Deployment,
): Promise<void> {
  const sqs = new SQSClient(aws);
  const urls = new Map(queuesOf(deployment));
  for (const { queue, body } of latestOf(entries, "message", ({ id }) => id)) {
    if (body !== undefined) await sqs.send(new SendMessageCommand({ QueueUrl: urls.get(queue), MessageBody: body }));
  }
  sqs.destroy();
}
