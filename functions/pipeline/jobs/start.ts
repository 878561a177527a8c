/** Starting a walk over stored images. The backfill function does the walking. */
import { randomUUID } from "node:crypto";
import { EVERY_KEY } from "../../specs/sources.ts";
import type { Job } from "../../storage/jobs-table.ts";
import type { Generate, Task } from "../messages.ts";
import type { JobBoard } from "../pipeline.ts";

/** A walk that is started again within this time never lists a key, so a burst of edits costs one walk. */
const DEBOUNCE_SECONDS = 2;

export const specJobId = (spec: string): string => `spec:${spec}`;

/** The keys that an edit has put out of step. */
export interface EditScope {
  readonly patterns: readonly string[];
  /** It may touch detached images too. */
  readonly scansRecords?: boolean;
}

async function startJob(board: JobBoard, job: string, scope: EditScope, task: Task, delaySeconds?: number) {
  const run = randomUUID();
  await board.jobs.start(job, run, scope.patterns, scope.scansRecords);
  await board.backfillQueue.send({ type: "page", job, run, task, page: 0, leg: 0 }, delaySeconds);
  return job;
}

/** It follows the last job that an edit started, and is no job itself. */
const LATEST_EDIT = "latest-edit";

/** Changes with each edit that starts a walk, as every edit of `access` does. */
export const lastEditOf = (jobs: JobBoard["jobs"]): Promise<string | undefined> => jobs.runOf(LATEST_EDIT);

/** The job to add edits to: the last one, if it has listed nothing yet or is to be started again anyway. */
async function sharedJob({ jobs }: JobBoard, ids: readonly string[]): Promise<string | undefined> {
  const latest = await jobs.find(LATEST_EDIT);
  const isWaiting = latest?.pages === 0 && latest.patterns.length > 0;
  return isWaiting || ids.includes(latest?.follows ?? "") ? latest?.follows : undefined;
}

/** Edits that come together share one walk. Each spec still has a job, which shows that walk's progress. */
export async function startSpecJobs(board: JobBoard, edits: readonly (EditScope & { id: string })[]): Promise<void> {
  const due = edits.filter(({ patterns }) => patterns.length > 0).map((edit) => ({ ...edit, job: specJobId(edit.id) }));
  if (!due[0]) return;
  const walk =
    (await sharedJob(
      board,
      due.map(({ job }) => job),
    )) ?? due[0].job;
  const all = {
    patterns: due.flatMap(({ patterns }) => patterns),
    scansRecords: due.some((edit) => edit.scansRecords),
  };
  await startJob(board, walk, all, {}, DEBOUNCE_SECONDS);
  await board.jobs.point(LATEST_EDIT, walk, randomUUID());
  for (const { job, ...scope } of due) {
    // A job that is still listing for an earlier edit is started again instead, so that its walk stops.
    if (job !== walk && !(await board.jobs.follow(job, walk))) await startJob(board, job, scope, {}, DEBOUNCE_SECONDS);
  }
}

/** No spec's id can open with `_`, so these jobs are never a spec's own. */
const EVERY_SPEC = "_all";

/**
 * Does all that edits could have called for, since a dead letter of the specs stream doesn't say what they were. A job
 * of theirs that has listed nothing may have been recorded and never queued, so it is started again.
 */
export async function makeUpForLostEdits(board: JobBoard, known: readonly Job[]): Promise<void> {
  for (const { id, pages, patterns } of known) {
    const isOfEdit = /^(spec|access|cleanup):/.test(id);
    if (isOfEdit && pages === 0 && patterns.length > 0) await startJob(board, id, { patterns }, {}, DEBOUNCE_SECONDS);
  }
  await startSpecJobs(board, [{ id: EVERY_SPEC, patterns: EVERY_KEY, scansRecords: true }]);
  await board.jobs.follow(
    `access:${EVERY_SPEC}`,
    (await board.jobs.find(LATEST_EDIT))?.follows ?? specJobId(EVERY_SPEC),
  );
}

/** Renders what is missing, on-demand specs too, and judges uploads that have no record. Gives the job's id. */
export const startGenerating = (board: JobBoard, generate: Generate, patterns = EVERY_KEY): Promise<string> =>
  startJob(board, `generate:${randomUUID()}`, { patterns }, { generate });

/** Finds drift and mends it. Gives the job's id. */
export const startSweep = (board: JobBoard, time: string): Promise<string> =>
  startJob(board, `sweep:${time}`, { patterns: EVERY_KEY }, { sweep: true });
