import type { Entry } from "../../../functions/specs/entries.ts";
import { checkKey } from "../arguments.ts";
import { type MetadataOptions, metadataOf } from "../upload/metadata.ts";
import { type VocabularyOptions, vocabularyOf } from "../vocabulary.ts";
import { type Rehearsal, rehearse, type Stage } from "./rehearse.ts";

export interface RenderUploadOptions extends VocabularyOptions, Pick<Stage, "onDemand" | "readAsset" | "onEntry"> {
  /** Specs and rules, as the table would hold them. They are parsed once for each array. */
  records: readonly Entry[];
}

/** The record and the files that a deployment with these records would make of an upload. It needs no AWS. */
export async function renderUpload(
  file: { key: string; bytes: Uint8Array } & MetadataOptions,
  options: RenderUploadOptions,
): Promise<Rehearsal> {
  const vocabulary = vocabularyOf(options);
  const upload = { key: checkKey(file.key), bytes: file.bytes, metadata: metadataOf(file) };
  const catalog = vocabulary.readCatalog(options.records);
  // Whoever renders files on their own machine has seen them.
  const rules = catalog.rules.map((rule) => ({ ...rule, policy: { ...rule.policy, review: undefined } }));
  return rehearse(upload, { ...options, ...vocabulary, catalog: { ...catalog, rules } });
}
