/** Files of records, for the commands that use no deployment. */
import { catalogReader } from "../../functions/specs/catalog.ts";
import { faultsOf, warningsIn } from "../../functions/specs/files/check.ts";
import { describeFault, type Fault, InvalidRecords } from "../../functions/specs/files/fault.ts";
import { type FileRecord, type RecordFiles, readRecordFiles } from "../../functions/specs/files/read.ts";
import type { Issue } from "../../functions/specs/hand-typed.ts";
import { describePath } from "../../functions/specs/reading.ts";
import type { Vocabulary } from "../../functions/specs/spec.ts";
import { accessWarnings } from "../library/specs/access-checks.ts";
import { remark } from "./terminal/output.ts";

/** Gives each record's issues their file and line. */
export const placeIssues = ({ records }: RecordFiles, issuesOf: (entry: FileRecord["entry"]) => Issue[]): Fault[] =>
  records.flatMap(({ entry, file, locate }) =>
    issuesOf(entry).map(({ path, message }) => ({
      ...{ file, line: locate(path), record: entry.id.slice(0, 200) },
      ...{ field: describePath(path), message },
    })),
  );

export function allWarningsIn(read: RecordFiles, vocabulary: Vocabulary): Fault[] {
  const readCatalog = catalogReader(vocabulary);
  const table = read.records.map(({ entry }) => entry);
  return [...warningsIn(read), ...placeIssues(read, (entry) => accessWarnings(entry, table, readCatalog))];
}

export const showWarnings = (warnings: readonly Fault[]): void =>
  remark(...warnings.map((warning) => `Warning: ${describeFault(warning)}`));

/** The records of these files. Throws `InvalidRecords`, with every fault, unless all are valid. */
export function loadRecords(paths: readonly string[], vocabulary: Vocabulary): FileRecord["entry"][] {
  const read = readRecordFiles(paths);
  const faults = faultsOf(read, vocabulary);
  if (faults.length > 0) throw new InvalidRecords(faults);
  showWarnings(allWarningsIn(read, vocabulary));
  return read.records.map(({ entry }) => entry);
}
