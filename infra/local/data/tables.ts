/** Keeps the deployment's tables in a journal, as the requests that wrote them. Played in order, they give the same items. */
import type { Deployment } from "../../../functions/storage/deployment.ts";
import { TOKEN_HEADER } from "../gate.ts";
import type { JournalEntry } from "./journal.ts";

type Item = Record<string, unknown>;

/** Where the tables are, and the token that passes the gate. */
export type Access = { endpoint: string; credentials: { sessionToken: string } };

// dynalite asks for a signature's shape, and doesn't check it.
const HEADERS = {
  "content-type": "application/x-amz-json-1.0",
  "x-amz-date": "20260101T000000Z",
  authorization: "AWS4-HMAC-SHA256 Credential=local, SignedHeaders=host, Signature=local",
};

export const tablesOf = ({ specsTable, imagesTable, jobsTable, hashesTable }: Deployment): string[] => [
  specsTable,
  imagesTable,
  jobsTable,
  hashesTable,
];

async function call(
  { endpoint, credentials }: Access,
  operation: string,
  body: string,
): Promise<{ Items?: Item[]; LastEvaluatedKey?: Item }> {
  const headers = {
    ...HEADERS,
    [TOKEN_HEADER]: credentials.sessionToken,
    "x-amz-target": `DynamoDB_20120810.${operation}`,
  };
  return (await fetch(endpoint, { method: "POST", headers, body })).json();
}

/** Gives one entry for each item. A write that failed its condition when it was made fails it again here. */
export async function restoreTables(
  entries: Iterable<JournalEntry>,
  access: Access,
  deployment: Deployment,
): Promise<JournalEntry[]> {
  for (const entry of entries) if (entry.type === "write") await call(access, entry.operation, entry.input);

  const snapshot: JournalEntry[] = [];
  for (const TableName of tablesOf(deployment)) {
    let ExclusiveStartKey: Item | undefined;
    do {
      const page = await call(access, "Scan", JSON.stringify({ TableName, ExclusiveStartKey }));
      for (const { leaseOwner, leaseUntil: _, ...Item } of page.Items ?? []) {
        const input = JSON.stringify({ TableName, Item });
        // Its worker ended with the last run.
        if (leaseOwner) await call(access, "PutItem", input);
        snapshot.push({ type: "write", operation: "PutItem", input });
      }
      ExclusiveStartKey = page.LastEvaluatedKey;
    } while (ExclusiveStartKey);
  }
  return snapshot;
}
