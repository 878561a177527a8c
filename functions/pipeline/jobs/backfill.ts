/** A job lists a page, hands its keys out in batches, and queues the next page. Nothing grows with the bucket. */
import { type Job, ticketOf } from "../../storage/jobs-table.ts";
import { inBatchesOf } from "../../storage/queues.ts";
import type { BatchMessage, PageMessage, Request } from "../messages.ts";
import { inParallel } from "../parallel.ts";
import type { Invocation, JobBoard, Pipeline } from "../pipeline.ts";
import { reconcile } from "../reconcile.ts";
import { RetryLater } from "../record/faults.ts";
import { hasTimeForAnImage } from "../work.ts";
import { inspect } from "./drift.ts";
import { pageAt } from "./listings.ts";

export type Backfiller = Pipeline & JobBoard;

const BATCH_KEYS = 20;
/** Listing outruns rendering, and stops while this many batches are open. So a run that is superseded wastes little. */
const MAX_OPEN_TICKETS = 400;
const WAIT_SECONDS = 5;
/** Tickets of dead letters never close, so the wait has an end. */
const MAX_WAITS = 720;

/** A page that is listed again may differ, so its batches take the tickets that are open, whatever their counts. */
function ticketsFor(job: Job, page: number, batches: readonly string[][]): string[] {
  if (job.pages === page) return batches.map((keys, index) => ticketOf(page, index, keys.length));
  return job.tickets.filter((ticket) => ticket.startsWith(`${page}.`));
}

export async function walkPage(backfiller: Backfiller, message: PageMessage): Promise<void> {
  const { jobs, backfillQueue } = backfiller;
  const { job: id, run, task, page, waits = 0 } = message;
  const job = await jobs.find(id);
  // A later run has taken over, or this is a repeat of a page whose successor is under way.
  if (job?.run !== run || job.pages > page + 1) return;
  if (job.tickets.length > MAX_OPEN_TICKETS && waits < MAX_WAITS) {
    return backfillQueue.send({ ...message, waits: waits + 1 }, WAIT_SECONDS);
  }

  const found = await pageAt(backfiller, task, job, message);
  if (!found) return;
  const { listing, keys, listed, next } = found;
  const batches = inBatchesOf(BATCH_KEYS, keys);
  const tickets = ticketsFor(job, page, batches);
  await jobs.openPage(id, run, page, listed, tickets);
  await backfillQueue.sendAll(
    Array.from({ length: Math.max(batches.length, tickets.length) }, (_, index) => {
      const batch = { listing, keys: batches[index] ?? [], ticket: tickets[index] };
      return { type: "batch", job: id, run, task, ...batch };
    }),
  );

  if (!next) return jobs.finishListing(id, run);
  await backfillQueue.send({ type: "page", job: id, run, task, page: page + 1, ...next });
}

/**
 * Reconciles the keys that have drifted. One that is busy or fails goes back in the queue alone, with retries of its
 * own. So does each key of a batch that has been delivered before, since one of them may be what stopped it.
 */
export async function workBatch(
  backfiller: Backfiller,
  { job, run, task, listing, keys, ticket }: BatchMessage,
  { remainingMs, specMs, isRepeat }: Invocation & { isRepeat: boolean },
): Promise<void> {
  const invocation = { remainingMs, specMs };
  const { specs, observer } = backfiller;
  const entries = await specs.entries();
  const setAside: Request[] = [];
  const findings = await inParallel(keys, (key) =>
    inspect(backfiller, entries, task, listing, key).catch((error) => {
      if (listing === "renditions") throw error;
      setAside.push({ key, generate: task.generate, verify: task.sweep });
      return undefined;
    }),
  );

  for (const { request } of findings.filter((finding) => finding !== undefined)) {
    try {
      if (isRepeat || !hasTimeForAnImage(invocation)) setAside.push(request);
      else await reconcile(backfiller, request, invocation);
    } catch (error) {
      const mustWait = error instanceof RetryLater;
      if (!mustWait) observer.warn("An image is set aside to be tried alone", { job, key: request.key, error });
      setAside.push(mustWait ? error.amend(request) : request);
    }
  }
  await backfiller.backfillQueue.sendAll(setAside);
  if (ticket) await backfiller.jobs.closeTicket(job, run, ticket, setAside.length);
}
