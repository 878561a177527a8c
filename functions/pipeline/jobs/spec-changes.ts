/** What an edit to the specs table calls for: a walk over the images that it touches, and a note on what is invalid. */

import { cleanupBy } from "../../rules/cleanup.ts";
import type { Catalog, CatalogReader } from "../../specs/catalog.ts";
import {
  type Entry,
  kindOf,
  mayBePrivate,
  mayBeRule,
  NEEDS_KIND,
  sourceOf,
  statedKindOf,
} from "../../specs/entries.ts";
import { digest, effectOf } from "../../specs/fingerprints.ts";
import { attribute } from "../../specs/hand-typed.ts";
import { asJson } from "../../specs/json.ts";
import { annotations } from "../../specs/record-fields.ts";
import { coverageOf, DEFAULT_BASE, reachOf, specId } from "../../specs/spec.ts";
import { stagedKey } from "../../specs/staging.ts";
import type { JobsTable } from "../../storage/jobs-table.ts";
import type { SpecsTable } from "../../storage/specs-table.ts";
import type { JobBoard, Observer } from "../pipeline.ts";
import { type EditScope, specJobId, startSpecJobs } from "./start.ts";

export interface SpecsWatcher extends JobBoard {
  readonly specs: SpecsTable;
  readonly readCatalog: CatalogReader;
  readonly observer: Observer;
}

type Walks = { readCatalog: CatalogReader; jobs: Pick<JobsTable, "find" | "freeze"> };

export interface Edit {
  id: string;
  before?: Entry;
  after?: Entry;
}

/** Equal for two entries that differ only in their notes. */
export function substanceOf(entry: Entry | undefined): string {
  const attributes = Object.entries(entry ?? {}).filter(([name]) => !Object.hasOwn(annotations, name));
  return digest(asJson(Object.fromEntries(attributes)));
}

/** The rules that are invalid, and hold uploads, for as long as the spec that their `process` names is. */
const rulesProcessingWith = (entries: readonly Entry[], id: string) =>
  entries.filter((entry) => kindOf(entry) === "rule" && String(attribute(entry, "process")).trim() === id);

/**
 * Read alone, a rule whose `process` names a spec is invalid. It may have been, so its keys are looked at, unless it
 * still names that spec for the same keys: then the edit that mends the spec sees to them.
 */
function readEarlier(readCatalog: CatalogReader, before?: Entry, after?: Entry): Catalog {
  if (!before) return readCatalog([]);
  const process = attribute(before, "process");
  const terms = (entry: Entry) => digest([kindOf(entry), sourceOf(entry), String(attribute(entry, "process"))]);
  const staysNamed =
    kindOf(before) === "rule" && typeof process === "string" && after && terms(before) === terms(after);
  if (!staysNamed || !specId.safeParse(process.trim()).success) return readCatalog([before]);
  return { ...readCatalog([before, { id: process.trim() }]), specs: [] };
}

/** The keys whose files an edit may make private or public. An invalid spec's files may lie anywhere that it has covered. */
async function accessTouchedBy({ readCatalog, jobs }: Walks, { id, before, after }: Edit): Promise<string[]> {
  const termsOf = (entry: Entry | undefined) => {
    if (!entry || !mayBePrivate(entry)) return [];
    const [spec] = readCatalog([entry]).specs;
    return [kindOf(entry), !spec && mayBeRule(entry), spec ? coverageOf(spec) : sourceOf(entry)];
  };
  if (digest(termsOf(before)) === digest(termsOf(after))) return [];
  const entries = [before ?? [], after ?? []].flat();
  const frozen = (await jobs.find(specJobId(id)))?.frozenPatterns ?? [];
  return [
    ...new Set([
      ...entries.flatMap(sourceOf),
      ...entries.flatMap((entry) => readCatalog([entry]).specs.flatMap(reachOf)),
      ...frozen,
    ]),
  ];
}

/** The `source` patterns of the keys that an edit may have put out of step. */
export const touchedBy = async (walks: Walks, edit: Edit, entries: readonly Entry[]): Promise<string[]> => [
  ...(await filesTouchedBy(walks, edit, entries)),
  ...(await accessTouchedBy(walks, edit)),
];

async function filesTouchedBy(
  { readCatalog, jobs }: Walks,
  { id, before, after }: Edit,
  entries: readonly Entry[],
): Promise<string[]> {
  const was = readEarlier(readCatalog, before, after);
  const is = readCatalog(after ? [after] : []);
  const [oldSpec, newSpec] = [was.specs[0], is.specs[0]];

  if (oldSpec && newSpec && effectOf(oldSpec) === effectOf(newSpec)) return [];

  // An invalid spec's files stay, even those that an unfinished walk was to remove. Whatever mends it must find them.
  if (oldSpec) await jobs.freeze(specJobId(id), reachOf(oldSpec));
  if (is.invalid.length > 0) return was.invalid.filter(({ kind }) => kind === "rule").flatMap(({ source }) => source);
  return [
    // A deployment can make a spec invalid, and then nothing has noted where its files lie.
    ...was.invalid.flatMap(({ source }) => source),
    ...was.specs.flatMap(reachOf),
    // Only the default can shape thumbnails that were made before it.
    ...is.specs.flatMap(id === DEFAULT_BASE ? reachOf : coverageOf),
    ...(was.invalid.length > 0 ? ((await jobs.find(specJobId(id)))?.frozenPatterns ?? []) : []),
    ...(newSpec && !oldSpec ? rulesProcessingWith(entries, id).flatMap(sourceOf) : []),
  ];
}

/** Writes only where the text differs, so the stream record of this write finds nothing to do. */
async function markProblems({ specs, readCatalog, observer }: SpecsWatcher, entries: readonly Entry[]): Promise<void> {
  const { invalid } = readCatalog(entries);
  for (const entry of entries) {
    const id = String(entry.id);
    const problem = invalid.find((one) => one.id === id)?.problem;
    if (entry.problem === problem) continue;
    await specs.setProblem(id, problem);
    if (problem) observer.warn("A record in the specs table is invalid", { id, problem });
  }
  observer.measure("InvalidRecords", invalid.length);
}

/** Only the edit shows that a record which now reads as a valid spec was a private rule. Its `problem` keeps it one. */
async function keepPrivateRules({ specs }: SpecsWatcher, edits: readonly Edit[]): Promise<Edit[]> {
  const problem = `kind: ${NEEDS_KIND}.`;
  const kept: Edit[] = [];
  for (const edit of edits) {
    const { id, before, after } = edit;
    const wasPrivateRule = before && kindOf(before) === "rule" && mayBePrivate(before);
    const hasLostKind =
      wasPrivateRule &&
      after &&
      !statedKindOf(after) &&
      kindOf(after) === "spec" &&
      mayBeRule(after) &&
      mayBePrivate(after);
    if (hasLostKind) await specs.setProblem(id, problem);
    kept.push(hasLostKind ? { ...edit, after: { ...after, problem } } : edit);
  }
  return kept;
}

export async function followEdits(watcher: SpecsWatcher, given: readonly Edit[]): Promise<void> {
  const edits = await keepPrivateRules(watcher, given);
  const entries = await watcher.specs.entries();
  const scopes: (EditScope & { id: string })[] = [];
  for (const edit of edits.filter(({ before, after }) => substanceOf(before) !== substanceOf(after))) {
    const { id, before } = edit;
    // Images that were detached while a rule's `cleanup` couldn't be read are decided on again.
    const inDoubt = before && cleanupBy(before) === "doubt" ? sourceOf(before) : [];
    const detached = [...inDoubt, ...(await accessTouchedBy(watcher, edit))];
    const patterns = [...(await filesTouchedBy(watcher, edit, entries)), ...detached];
    // A rule holds the staged uploads for its keys too.
    const mayRelease = (before && kindOf(before) === "rule") || rulesProcessingWith(entries, id).length > 0;
    scopes.push({
      id,
      patterns: [...patterns, ...(mayRelease ? patterns.map(stagedKey) : [])],
      scansRecords: detached.length > 0,
    });
  }
  await startSpecJobs(watcher, scopes);
  await markProblems(watcher, entries);
}
