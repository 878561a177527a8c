/** Reads a queue's messages as requests, and puts back those that must wait. */
import type { S3EventRecord } from "aws-lambda";
import type { Request } from "../pipeline/messages.ts";
import { RetryLater } from "../pipeline/record/faults.ts";
import { isFolderMarker } from "../specs/sources.ts";
import { isTaken, type UploadPrefixes } from "../specs/upload-prefixes.ts";
import type { Queue } from "../storage/queues.ts";
import { type BridgedEvent, fromEventBridge, fromNotification } from "./s3-events.ts";

/** Together they outlast any lease, and stay under the 16 invocations at which Lambda stops a chain. */
const DEFERRAL_SECONDS = [1, 1, 2, 4, 8, 16, 45, 90, 120, 120];

type Message = BridgedEvent | (Partial<Request> & { source?: undefined; Records?: S3EventRecord[]; Event?: string });

function read(message: Message): Partial<Request>[] {
  if (message.source === "aws.s3") return fromEventBridge(message);
  return message.Event === "s3:TestEvent" ? [] : (message.Records?.map(fromNotification) ?? [message]);
}

/** The requests in an S3 event, or the one that Renditor sent itself. */
export function requestsIn(body: string, prefixes?: UploadPrefixes): Request[] {
  const requests = read(JSON.parse(body));
  if (!requests.every((request): request is Request => typeof request.key === "string" && request.key !== "")) {
    throw new Error("The message is neither an S3 event nor a request for a key.");
  }
  // `rm` can still erase what was made before the prefixes were narrowed.
  return requests.filter(({ key, erase }) => !isFolderMarker(key) && (erase || isTaken(prefixes, key)));
}

/** A request that must wait is sent afresh, so that waiting uses up none of its retries. */
export async function orDefer(queue: Queue<Request>, request: Request, attempt: Promise<unknown>): Promise<void> {
  try {
    await attempt;
  } catch (error) {
    if (!(error instanceof RetryLater)) throw error;
    const { deferrals = 0, ...amended } = error.amend(request);
    const seconds = DEFERRAL_SECONDS[deferrals];
    if (seconds === undefined) throw error;
    await queue.send({ ...amended, deferrals: deferrals + 1 }, seconds);
  }
}
