/** Walks that report from this process. Applying one queues requests, and the pipeline does the work. */

import type { Drift, Request } from "../../../functions/pipeline/for-clients.ts";
import {
  inParallel,
  type Revision,
  reviseVerdict,
  surveyDrift,
  uploadsUnder,
} from "../../../functions/pipeline/for-clients.ts";
import { quote } from "../../../functions/specs/spelling.ts";
import type { Connection } from "../connection/connection.ts";
import { badInput } from "../error.ts";
import { loadImaging } from "../offline/load-imaging.ts";
import { foreignIds } from "../specs/foreign.ts";

export interface SweepOptions {
  /** Makes the changes. Without it, you only get a report. */
  apply?: boolean;
  /** Called with the number of keys checked so far. */
  onProgress?(checked: number): void;
}

export interface RevalidateOptions extends SweepOptions {
  prefix?: string;
}

export interface SweepReport {
  /** The number of uploads, records and renditions checked. */
  checked: number;
  drift: Drift[];
}

export interface RevalidationReport {
  checked: number;
  revisions: Revision[];
}

/** A report is true only if this process reads the table as the deployment does. */
async function requireProcessors({ specs, readCatalog }: Connection): Promise<void> {
  const [id] = foreignIds(await specs.entries(), readCatalog);
  if (id === undefined) return;
  throw badInput(`${quote(id)} uses a processor that only the deployment has. Pass your processors module.`);
}

export async function sweep(connection: Connection, { apply, onProgress }: SweepOptions = {}): Promise<SweepReport> {
  await requireProcessors(connection);
  const report: SweepReport = { checked: 0, drift: [] };
  for await (const { checked, findings } of surveyDrift(connection)) {
    if (apply) await connection.backfillQueue.sendAll(findings.map(({ request }) => request));
    for (const { drift } of findings) report.drift.push(...drift);
    report.checked += checked;
    onProgress?.(report.checked);
  }
  return report;
}

/** Each is applied only if its key still holds the upload that was judged. */
export const applyRevisions = ({ queue, deployment }: Connection, revisions: readonly Revision[]): Promise<void> =>
  queue<Request>(deployment.createdQueueUrl).sendAll(revisions.map(({ key, etag }) => ({ key, revalidate: etag })));

export async function revalidate(connection: Connection, options: RevalidateOptions = {}): Promise<RevalidationReport> {
  const { apply, prefix = "", onProgress } = options;
  await requireProcessors(connection);
  const { engineOf } = await loadImaging("revalidate");
  const reader = { ...connection, engine: engineOf(connection) };
  const report: RevalidationReport = { checked: 0, revisions: [] };
  for await (const keys of uploadsUnder(connection, prefix)) {
    const catalog = await connection.catalog();
    const revisions = (await inParallel(keys, (key) => reviseVerdict(reader, catalog, key))).flatMap((it) => it ?? []);
    if (apply) await applyRevisions(connection, revisions);
    report.revisions.push(...revisions);
    report.checked += keys.length;
    onProgress?.(report.checked);
  }
  return report;
}
