/** A key's entries in the hashes table. */

import { DeleteItemCommand, paginateQuery, paginateScan } from "@aws-sdk/client-dynamodb";
import { inParallel } from "../../../functions/pipeline/for-clients.ts";
import { toItem } from "../../../functions/storage/dynamodb.ts";
import { HASHES_BY_KEY_INDEX, HASHES_SORT_KEY } from "../../../functions/storage/hashes-table.ts";
import type { Connection } from "../connection/connection.ts";

const NAMES = { "#key": HASHES_SORT_KEY };

export async function hashesOf({ dynamo, deployment }: Connection, key: string): Promise<string[]> {
  const query = {
    ...{ TableName: deployment.hashesTable, IndexName: HASHES_BY_KEY_INDEX, KeyConditionExpression: "#key = :key" },
    ...{ ExpressionAttributeNames: NAMES, ExpressionAttributeValues: toItem({ ":key": key }) },
  };
  const hashes: string[] = [];
  for await (const { Items = [] } of paginateQuery({ client: dynamo }, query))
    hashes.push(...Items.flatMap(({ id }) => id?.S ?? []));
  return hashes;
}

/** Gives the number of entries that were there. */
export async function deleteHashes(connection: Connection, key: string, known: readonly string[]): Promise<number> {
  const { dynamo, deployment } = connection;
  const replies = await inParallel([...new Set([...known, ...(await hashesOf(connection, key))])], (id) =>
    dynamo.send(
      new DeleteItemCommand({
        TableName: deployment.hashesTable,
        Key: toItem({ id, [HASHES_SORT_KEY]: key }),
        ReturnValues: "ALL_OLD",
      }),
    ),
  );
  return replies.filter(({ Attributes }) => Attributes?.id).length;
}

/** The key of each entry, a page at a time. The table's note on its own progress has no hash, and is left out. */
export async function* hashedKeys({ dynamo, deployment }: Connection): AsyncGenerator<string[]> {
  for await (const { Items = [] } of paginateScan(
    { client: dynamo },
    { TableName: deployment.hashesTable, ConsistentRead: true },
  )) {
    yield Items.flatMap(({ id, [HASHES_SORT_KEY]: key }) => (/^[\da-f]{64}$/.test(id?.S ?? "") ? (key?.S ?? []) : []));
  }
}
