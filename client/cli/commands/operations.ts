import type { Drift, Revision } from "../../../functions/pipeline/for-clients.ts";
import { describeTypes } from "../../../functions/specs/file-types.ts";
import { connectionOf } from "../../library/connect.ts";
import { applyRevisions } from "../../library/operations/surveys.ts";
import { type CommonOptions, open } from "../connection.ts";
import { markFailed } from "../errors.ts";
import { tally } from "../images.ts";
import { followJob } from "../jobs.ts";
import { canAsk, confirm } from "../terminal/confirm.ts";
import { print, printJson, printTable, remark } from "../terminal/output.ts";
import { withProgress } from "../terminal/progress.ts";
import { count } from "../terminal/text.ts";

interface GenerateOptions extends CommonOptions {
  source?: string[];
  force?: boolean;
  wait: boolean;
  timeout?: number;
}

const FINDINGS: Record<Drift["kind"], string> = {
  busy: "in progress",
  missedUpload: "missed upload",
  unfinished: "unfinished work",
  missingRendition: "missing rendition",
  staleRendition: "stale rendition",
  staleRecord: "stale record",
  orphanedFile: "orphaned file",
  orphanedRecord: "orphaned record",
};

export async function generate(patterns: string[], options: GenerateOptions): Promise<void> {
  const { source, force, wait, timeout, json } = options;
  const renditor = await open(options);
  const job = await renditor.generate({ specs: patterns.length > 0 ? patterns : undefined, source, force });
  if (!wait)
    return json
      ? printJson({ id: job.id, status: "running" })
      : print(`Started ${job.id}. \`renditor status\` shows the progress.`);

  const progress = await followJob(renditor, job, "Generating", timeout);
  if (json) return printJson(progress);
  print(`Checked ${count(progress.done, "stored image")}.`);
  if (progress.retried > 0)
    print(`${progress.retried} were busy or failed, and are being retried. See \`renditor status\`.`);
}

export async function sweep(options: CommonOptions & { apply?: boolean }): Promise<void> {
  const { apply = false, json } = options;
  const renditor = await open(options);
  const { checked, drift } = await withProgress("Checking", (report) =>
    renditor.sweep({ apply, onProgress: (done) => report(done) }),
  );
  if (json) return printJson({ applied: apply, checked, drift });
  if (drift.length > 0)
    printTable([
      ["FOUND", "KEY", "SPEC OR FILE"],
      ...drift.map(({ kind, key, spec, file }) => [FINDINGS[kind], key, file ?? spec]),
    ]);
  const faults = drift.filter(({ kind }) => kind !== "busy").length;
  const next = apply ? "The repairs are queued." : "Nothing was changed. Add --apply to repair.";
  print(
    `Checked ${count(checked, "key")}: ${faults === 0 ? "no problems found." : `${count(faults, "problem")}. ${next}`}`,
  );
}

function describeDeletions(revisions: readonly Revision[]): string | undefined {
  const counts = new Map<string, number>();
  const deleted = revisions.filter(({ action }) => action === "delete");
  for (const { type } of deleted) counts.set(type, (counts.get(type) ?? 0) + 1);
  return deleted.length > 0 ? `${count(deleted.length, "file")} (${describeTypes(counts)})` : undefined;
}

export async function revalidate(
  options: CommonOptions & { apply?: boolean; source?: string; yes?: boolean },
): Promise<void> {
  const { apply = false, source: prefix, json, yes } = options;
  const renditor = await open(options);
  const mayAsk = apply && !yes && !json && canAsk();
  const { checked, revisions } = await withProgress("Checking", (report) =>
    renditor.revalidate({ apply: apply && !mayAsk, prefix, onProgress: (done) => report(done) }),
  );
  if (json) return printJson({ applied: apply, checked, revisions });
  const judged = `Checked ${count(checked, "image")}`;
  if (revisions.length === 0) return print(`${judged}: the current rules change nothing.`);
  printTable([
    ["KEY", "STATUS", "ACTION", "REASON"],
    ...revisions.map(({ key, status, action, errors }) => [
      key,
      status,
      action,
      errors.map(({ message }) => message).join(" "),
    ]),
  ]);
  const deletions = describeDeletions(revisions);
  if (mayAsk && deletions && !(await confirm(`Continue and delete ${deletions}?`))) {
    markFailed();
    return remark("Nothing was changed.");
  }
  if (mayAsk) await applyRevisions(connectionOf(renditor), revisions);
  const actions = tally(revisions.map(({ action }) => `to ${action}`));
  print(
    `${judged}: ${actions}. ${apply ? "The work is queued." : "Nothing was changed. Add --apply to make these changes."}`,
  );
}

export async function redrive(options: CommonOptions): Promise<void> {
  const renditor = await open(options);
  const queues = await withProgress("Moving", (report) => renditor.redrive({ onProgress: (moved) => report(moved) }));
  if (options.json) return printJson(queues);
  const lines = queues
    .filter(({ moved }) => moved > 0)
    .map(({ queue, moved }) => `Queue ${queue}: ${count(moved, "dead letter")} sent back.`);
  print(...(lines.length > 0 ? lines : ["There are no dead letters."]));
}
