/** What a write to the specs table would change, and which images it would set the pipeline to look at. */

import { isDeepStrictEqual } from "node:util";
import { substanceOf, touchedBy } from "../../../functions/pipeline/for-clients.ts";
import { storable } from "../../../functions/specs/check.ts";
import { type Entry, kindOf } from "../../../functions/specs/entries.ts";
import { quote, suggest } from "../../../functions/specs/spelling.ts";
import type { Connection } from "../connection/connection.ts";
import { RenditorError } from "../error.ts";
import { checkAmong, requireValid } from "./check.ts";
import { asDeployed } from "./foreign.ts";

export interface Change {
  id: string;
  kind: "spec" | "rule";
  action: "create" | "update" | "delete" | "unchanged";
  before?: Record<string, unknown>;
  after?: Record<string, unknown>;
  /** The attributes that differ. */
  attributes: string[];
  /** The `source` patterns of the images that will be updated. Empty if no output changes. */
  sources: string[];
  warnings: string[];
}

function warningsOf({ readCatalog }: Connection, entries: readonly Entry[], stored: Entry, isDeleted: boolean) {
  const warnings: string[] = [];
  if (stored.managedBy !== undefined) {
    const effect = isDeleted
      ? "It comes back when that prop is next changed and deployed."
      : "Once it is replaced here, deployments leave it alone.";
    warnings.push(`The construct's specs prop wrote this record. ${effect}`);
  }
  if (!isDeleted) return warnings;
  const wasInvalid = readCatalog([...entries, stored]).invalid.map(({ id }) => id);
  const broken = readCatalog(entries).invalid.filter(({ id }) => !wasInvalid.includes(id));
  return [
    ...warnings,
    ...broken.map(({ id }) => `The rule ${quote(id)} needs this spec, and will hold new uploads without it.`),
  ];
}

/** By id, the new record, or `undefined` for a deletion. */
type Edits = ReadonlyMap<string, Entry | undefined>;

export const entriesAfter = ({ readCatalog }: Connection, entries: readonly Entry[], edits: Edits): Entry[] => [
  ...asDeployed(entries, readCatalog).filter(({ id }) => !edits.has(String(id))),
  ...[...edits.values()].filter((entry) => entry !== undefined),
];

async function changesTo(connection: Connection, entries: readonly Entry[], edits: Edits) {
  const deployed = asDeployed(entries, connection.readCatalog);
  const result = entriesAfter(connection, entries, edits);
  const reader = { ...connection, jobs: { ...connection.jobs, freeze: async () => {} } };
  const changes: Change[] = [];
  for (const [id, after] of edits) {
    const stored = entries.find((entry) => entry.id === id);
    const readable = deployed.find((entry) => entry.id === id);
    const before = stored && storable(stored);
    const attributes = Object.keys({ ...before, ...after }).filter(
      (name) => !isDeepStrictEqual(before?.[name], after?.[name]),
    );
    // A stored set reads as a list here, and writing the list may be what mends the record.
    const isSame = attributes.length === 0 && stored?.problem === undefined;
    const startsWork = !isSame && substanceOf(stored) !== substanceOf(after);
    changes.push({
      ...{ id, kind: kindOf(after ?? stored ?? {}), before, after, attributes },
      action: isSame ? "unchanged" : !before ? "create" : after ? "update" : "delete",
      sources: startsWork ? [...new Set(await touchedBy(reader, { id, before: readable, after }, result))] : [],
      warnings: readable && !isSame ? warningsOf(connection, result, readable, !after) : [],
    });
  }
  return changes;
}

export async function changesByPutting(connection: Connection, records: readonly unknown[]): Promise<Change[]> {
  const entries = await connection.specs.entries();
  const valid = requireValid(checkAmong(connection, entries, records));
  const changes = await changesTo(connection, entries, new Map(valid.map(({ id, record }) => [id, record])));
  return changes.map((change, at) => ({ ...change, warnings: [...change.warnings, ...(valid[at]?.warnings ?? [])] }));
}

export async function changesByRemoving(connection: Connection, ids: readonly string[]): Promise<Change[]> {
  const entries = await connection.specs.entries();
  const known = entries.map(({ id }) => String(id));
  for (const id of ids) if (!known.includes(id)) throw noSuch("spec or rule", id, known);
  return changesTo(connection, entries, new Map(ids.map((id) => [id, undefined])));
}

export function noSuch(what: string, id: string, known: readonly string[]): RenditorError {
  const fix = known.length > 0 ? suggest(String(id), known) : "the table has none";
  return new RenditorError("notFound", `There is no ${what} ${quote(id)}; ${fix.replace(/[^?]$/, "$&.")}`);
}
