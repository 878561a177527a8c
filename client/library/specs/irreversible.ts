/** Warns of a rule that begins to destroy originals where there is no history to bring them back. */
import type { Entry } from "../../../functions/specs/entries.ts";
import { attribute } from "../../../functions/specs/hand-typed.ts";
import { fold } from "../../../functions/specs/spelling.ts";
import type { Connection } from "../connection/connection.ts";
import { isDenial } from "../connection/faults.ts";
import { hasHistory } from "../history/versions.ts";
import type { Change } from "./changes.ts";

function destructiveIn(entry: Entry = {}): string[] {
  const deletes = (name: string) => fold(String(attribute(entry, name))) === "delete";
  return [
    (attribute(entry, "process") ?? undefined) !== undefined && "process replaces",
    deletes("onReject") && 'onReject: "delete" deletes',
  ].filter((what) => what !== false);
}

const newIn = ({ kind, before, after }: Change) =>
  kind === "rule" ? destructiveIn(after).filter((what) => !destructiveIn(before).includes(what)) : [];

export async function withHistoryWarnings(connection: Connection, changes: Change[]): Promise<Change[]> {
  // A warning is not worth failing for, with a role that was granted by an earlier release.
  const isSafe =
    changes.flatMap(newIn).length === 0 ||
    (await hasHistory(connection).catch((error) => isDenial(error) || Promise.reject(error)));
  const warningOf = (what: string) =>
    `${what} originals, and that can't be undone, because the uploads bucket keeps no history. Turn history on first.`;
  return isSafe
    ? changes
    : changes.map((change) => ({ ...change, warnings: [...change.warnings, ...newIn(change).map(warningOf)] }));
}
