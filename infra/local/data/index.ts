/** `dev --data`: buckets, tables, queues and secrets that outlive the process. */
import type { AwsConfig } from "../../../functions/storage/aws.ts";
import type { Deployment } from "../../../functions/storage/deployment.ts";
import type { FauxqsApp, SqsStore } from "../fauxqs.ts";
import { type JournalEntry, latestOf, openJournal } from "./journal.ts";
import { recordMessages, restoreMessages } from "./messages.ts";
import { type Buckets, recordObjects, restoreObjects } from "./objects.ts";
import { type Access, restoreTables, tablesOf } from "./tables.ts";

export type Data = ReturnType<typeof openData>;

export function openData(folder: string, { app, sqs, ...buckets }: Buckets & { app: FauxqsApp; sqs: SqsStore }) {
  const journal = openJournal(folder);
  const secrets = latestOf(journal.entries, "secret", ({ name }) => name);
  let tables: string[] = [];
  let turn: Promise<unknown> = Promise.resolve();
  const startRecording = recordObjects(journal, app, buckets);

  return {
    /** Whether an earlier run left anything. Every run notes the quarantine bucket's versioning. */
    isRestored: [...journal.types].some((type) => type !== "versioning"),
    close: journal.close,

    /** Runs once the deployment's empty resources have been made. It ends by writing the journal afresh, without its history. */
    async restore(aws: AwsConfig & Access, deployment: Deployment): Promise<void> {
      const kept: JournalEntry[] = [
        ...secrets,
        ...restoreObjects(journal, buckets),
        ...(await restoreTables(journal.entries, aws, deployment)),
      ];
      let append = (entry: JournalEntry): void => void kept.push(entry);
      recordMessages((entry) => append(entry), sqs, deployment);
      await restoreMessages(journal.entries, aws, deployment);
      journal.replace(kept);
      append = journal.append;
      startRecording();
      tables = tablesOf(deployment);
      // An event counts as a repeat unless its sequencer is above the last one that the record has seen.
      Object.assign(buckets.s3.notificationDispatcher ?? {}, { sequence: Date.now() * 1000 });
    },

    /** Writes take turns, so that the journal has them in the order in which they took effect. */
    write(
      operation: string,
      input: string,
      names: readonly (string | undefined)[],
      perform: () => Promise<unknown>,
    ): Promise<unknown> {
      if (!tables.some((table) => names.includes(table))) return perform();
      const done = turn.then(() => {
        journal.append({ type: "write", operation, input });
        return perform();
      });
      turn = done.catch(() => {});
      return done;
    },

    async secret(name: string, make: () => Promise<string> | string): Promise<string> {
      const known = secrets.find((secret) => secret.name === name);
      const value = known?.value ?? (await make());
      if (!known) journal.append({ type: "secret", name, value });
      return value;
    },
  };
}
