/** Starting walks over stored images, and following them. */
import { randomUUID } from "node:crypto";
import { paginateScan } from "@aws-sdk/client-dynamodb";
import { startGenerating } from "../../../functions/pipeline/for-clients.ts";
import { read } from "../../../functions/specs/reading.ts";
import { source as sourceSchema } from "../../../functions/specs/record-fields.ts";
import { idMatches } from "../../../functions/specs/sources.ts";
import { coverageOf } from "../../../functions/specs/spec.ts";
import { quote } from "../../../functions/specs/spelling.ts";
import {
  following,
  type Job,
  type JobProgress,
  jobFromItem,
  progressOf,
} from "../../../functions/storage/jobs-table.ts";
import { listOf } from "../arguments.ts";
import type { Connection } from "../connection/connection.ts";
import { badInput, RenditorError } from "../error.ts";
import { poll, type WaitOptions } from "../polling.ts";
import { noSuch } from "../specs/changes.ts";

export interface JobRef {
  id: string;
  /** When the previous run of this job started. Each edit restarts a spec's job, so this identifies the new run. */
  after?: string;
}

export interface JobWaitOptions extends WaitOptions {
  onProgress?(progress: JobProgress): void;
}

export interface GenerateOptions {
  /** Ids, or patterns such as `avatars:*`. @default every spec */
  specs?: string | readonly string[];
  /** Only the keys under these prefixes, in the same syntax as a spec's `source`. */
  source?: string | readonly string[];
  /** Also re-renders files that are up to date. */
  force?: boolean;
}

/** The specs table's stream starts a job within seconds. One that isn't there by now is not coming. */
const START_SECONDS = 120;

const refOf = (job: string | JobRef): JobRef => (typeof job === "string" ? { id: job } : job);

export async function getJob({ jobs }: Connection, job: string | JobRef): Promise<JobProgress | undefined> {
  const { id, after } = refOf(job);
  const found = await jobs.find(id);
  return found && found.startedAt !== after ? progressOf(found) : undefined;
}

/** Every item of the jobs table. */
export async function scanJobs({ dynamo, deployment }: Connection): Promise<Job[]> {
  const jobs: Job[] = [];
  const scan = { TableName: deployment.jobsTable, ConsistentRead: true };
  for await (const { Items = [] } of paginateScan({ client: dynamo }, scan)) jobs.push(...Items.map(jobFromItem));
  return jobs;
}

export async function listJobs(connection: Connection): Promise<JobProgress[]> {
  const jobs = new Map((await scanJobs(connection)).map((job) => [job.id, job]));
  return [...jobs.values()]
    .flatMap((job) => progressOf(following(job, jobs.get(job.follows ?? ""))) ?? [])
    .sort((a, b) => b.startedAt.localeCompare(a.startedAt));
}

export function waitForJob(connection: Connection, job: string | JobRef, options: JobWaitOptions = {}) {
  const { timeoutSeconds = Infinity, signal, onProgress } = options;
  const name = quote(refOf(job).id);
  const startsBy = performance.now() + START_SECONDS * 1000;
  async function finished(): Promise<JobProgress | undefined> {
    const progress = await getJob(connection, job);
    if (progress) onProgress?.(progress);
    else if (typeof job === "string") throw new RenditorError("notFound", `There is no job ${name}.`);
    else if (performance.now() > startsBy) {
      throw new RenditorError(
        "timeout",
        `The job ${name} has not started. Look for dead letters with \`renditor status\`.`,
      );
    }
    return progress?.status === "done" ? progress : undefined;
  }
  return poll(finished, { timeoutSeconds, signal }, () => `the job ${name} is not done.`);
}

export async function generate(connection: Connection, options: GenerateOptions = {}): Promise<JobRef> {
  const patterns = listOf(options.specs ?? []);
  const { specs, invalid } = await connection.catalog();
  const ids = specs.map(({ id }) => id);
  const chosen = patterns.flatMap((pattern) => {
    const matching = specs.filter(({ id }) => idMatches(pattern, id));
    if (matching.length > 0) return matching.flatMap(coverageOf);
    const broken = invalid.find(({ id, kind }) => kind === "spec" && idMatches(pattern, id));
    throw broken
      ? badInput(`The spec ${quote(broken.id)} is invalid. ${broken.problem}`)
      : noSuch("spec", pattern, ids);
  });

  const source = read(sourceSchema, options.source ?? (patterns.length > 0 ? chosen : undefined));
  if (!source.ok) throw badInput(`source ${source.issues[0]?.message}.`);
  if (source.value.length === 0)
    throw badInput("There is nothing to generate: the source is [], which matches no key.");
  const task = { specs: patterns.length > 0 ? [...patterns] : ["*"], force: options.force ? randomUUID() : undefined };
  return { id: await startGenerating(connection, task, source.value) };
}
