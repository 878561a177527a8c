/** Checks of the records that callers pass. They need no AWS. */

import type { Catalog } from "../../../functions/specs/catalog.ts";
import { type CheckedRecord, checkRecords } from "../../../functions/specs/check.ts";
import type { Entry } from "../../../functions/specs/entries.ts";
import { asJson } from "../../../functions/specs/json.ts";
import { warningsWithoutCdn } from "../../../functions/specs/no-cdn.ts";
import { describeIssue, describeIssues } from "../../../functions/specs/reading.ts";
import { EVERY_KEY } from "../../../functions/specs/sources.ts";
import { quote } from "../../../functions/specs/spelling.ts";
import type { Deployment } from "../../../functions/storage/deployment.ts";
import { RenditorError } from "../error.ts";
import type { Vocabulary } from "../vocabulary.ts";
import { accessWarnings, lostKindIssues } from "./access-checks.ts";
import { asDeployed } from "./foreign.ts";
import { noEffectWarnings } from "./no-effect.ts";

/** The same record, with what only the rest of the table shows. */
export function withTableWarnings(
  checked: CheckedRecord,
  table: readonly Entry[],
  { readCatalog, processors }: Vocabulary,
): CheckedRecord {
  if (checked.problem) return checked;
  const issues = [
    ...accessWarnings(checked.record, table, readCatalog),
    ...noEffectWarnings(checked.id, readCatalog(table), processors),
  ];
  return { ...checked, warnings: [...checked.warnings, ...issues.map(describeIssue)] };
}

/** Checks records as they would be written to a deployment whose table holds `entries`. */
export function checkAmong(
  vocabulary: Vocabulary & { deployment?: Deployment },
  entries: readonly Entry[],
  typed: readonly unknown[],
) {
  const { readCatalog, deployment } = vocabulary;
  const all = checkRecords(readCatalog, asDeployed(entries, readCatalog), typed.map(asJson));
  const table = [...entries.filter(({ id }) => !all.some((one) => one.id === id)), ...all.map(({ record }) => record)];
  return all.map((one): CheckedRecord => {
    const lacking = deployment && !deployment.cdnUrl ? warningsWithoutCdn(one.record) : [];
    const checked = { ...one, warnings: [...one.warnings, ...lacking] };
    const issues = checked.problem ? [] : lostKindIssues(checked.record, entries);
    return issues.length > 0
      ? { ...checked, issues, problem: describeIssues(issues) }
      : withTableWarnings(checked, table, vocabulary);
  });
}

export function requireValid(all: CheckedRecord[]): CheckedRecord[] {
  const records = all.filter(({ problem }) => problem !== undefined);
  if (records.length === 0) return all;
  const lines = records.map((one) => `${one.id ? quote(one.id) : `Record ${all.indexOf(one) + 1}`}: ${one.problem}`);
  throw new RenditorError("invalidRecord", lines.join("\n"), { records });
}

/** A catalog's specs, for any key and with no rule in their way. */
export const standingAlone = ({ specs }: Pick<Catalog, "specs">): Catalog => ({
  specs: specs.map((spec) => ({ ...spec, source: EVERY_KEY })),
  rules: [],
  invalid: [],
  readers: new Map(),
});
