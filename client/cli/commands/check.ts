import { faultsOf } from "../../../functions/specs/files/check.ts";
import { InvalidRecords } from "../../../functions/specs/files/fault.ts";
import { readRecordFiles } from "../../../functions/specs/files/read.ts";
import type { CommonOptions } from "../connection.ts";
import { markFailed } from "../errors.ts";
import { allWarningsIn, showWarnings } from "../records.ts";
import { print, printJson } from "../terminal/output.ts";
import { count } from "../terminal/text.ts";
import { loadVocabulary } from "../vocabulary.ts";

export async function check(paths: string[], options: CommonOptions): Promise<void> {
  const read = readRecordFiles(paths);
  const vocabulary = await loadVocabulary(options.processors);
  const faults = faultsOf(read, vocabulary);
  const records = read.records.map(({ entry }) => entry);
  const warnings = allWarningsIn(read, vocabulary);
  if (faults.length > 0) markFailed();
  if (options.json) return printJson({ valid: faults.length === 0, records, faults, warnings });
  showWarnings(warnings);
  if (faults.length > 0) throw new InvalidRecords(faults);
  const warned = warnings.length > 0 ? `, ${count(warnings.length, "warning")}` : "";
  print(`${count(records.length, "record")} checked: no errors${warned}.`);
}
