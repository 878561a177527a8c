/** Slips with `access` that leave a record valid, and images more public than their owner thinks. */

import type { Catalog, CatalogReader } from "../../../functions/specs/catalog.ts";
import {
  type Entry,
  kindOf,
  mayBePrivate,
  NEEDS_KIND,
  readableSourceOf,
  sourceOf,
  statedKindOf,
} from "../../../functions/specs/entries.ts";
import { attribute, type Issue } from "../../../functions/specs/hand-typed.ts";
import { covers } from "../../../functions/specs/sources.ts";
import { assetsOf } from "../../../functions/specs/spec.ts";
import { fold, quote } from "../../../functions/specs/spelling.ts";

const isPrivateRule = (entry: Entry) => kindOf(entry) === "rule" && mayBePrivate(entry);

/** A record that would replace a private rule, and read as a spec only because it has no `kind`. */
export function lostKindIssues(record: Entry, stored: readonly Entry[]): Issue[] {
  const replacesPrivateRule = stored.some((entry) => entry.id === record.id && isPrivateRule(entry));
  const hasLostKind = replacesPrivateRule && !statedKindOf(record) && kindOf(record) === "spec";
  return hasLostKind ? [{ path: ["kind"], message: NEEDS_KIND }] : [];
}

const SAYS_NOTHING_TO_DRAW = ["id", "source", "access", "description", "problem", "managedBy"].map(fold);

function meantAsRule(record: Entry): Issue[] {
  const hasOnlyAccess =
    (attribute(record, "access") ?? undefined) !== undefined &&
    Object.keys(record).every((name) => SAYS_NOTHING_TO_DRAW.includes(fold(name)));
  const message =
    'covers only this spec\'s own files, which are full-size copies; add "kind": "rule" to cover every rendition ' +
    'under its source, or "kind": "spec" if you mean it';
  return hasOnlyAccess && kindOf(record) === "spec" ? [{ path: ["access"], message }] : [];
}

function overruled(record: Entry, table: readonly Entry[]): Issue[] {
  if (fold(String(attribute(record, "access"))) !== "public") return [];
  return (readableSourceOf(record) ?? []).flatMap((pattern) => {
    const rule = table.find((one) => one.id !== record.id && isPrivateRule(one) && covers(sourceOf(one), pattern));
    const where = pattern === "" ? "" : ` under ${quote(pattern)}`;
    const message = `"public" has no effect${where}, since the rule ${quote(rule?.id)} is private and private wins; narrow that rule's source`;
    return rule ? [{ path: ["access"], message }] : [];
  });
}

/** A private picture that is drawn into public files, as a watermark is. Both records that cause it are told. */
function publishedAssets(record: Entry, catalog: Catalog): Issue[] {
  const privateRules = catalog.rules.filter(({ policy }) => policy.access === "private");
  const ruleOver = (key: string) => privateRules.find(({ source }) => covers(source, key));
  const drawers = [
    ...catalog.specs.filter(({ access }) => access !== "private").map((spec) => ({ ...spec, drawing: spec })),
    ...catalog.rules.map((rule) => ({ ...rule, drawing: rule.policy.process })),
  ].filter(({ source }) => source.some((pattern) => !ruleOver(pattern)));
  return drawers.flatMap(({ id, drawing }) =>
    (drawing ? assetsOf(drawing) : []).flatMap((key) => {
      const rule = ruleOver(key);
      if (!rule || (record.id !== id && record.id !== rule.id)) return [];
      const message = `${quote(key)} is private by the rule ${quote(rule.id)}, but ${quote(id)} draws it into public files; use another picture, or make those files private too`;
      return [{ path: record.id === id ? [] : ["access"], message }];
    }),
  );
}

/** @param table all the records that it stands among */
export const accessWarnings = (record: Entry, table: readonly Entry[], readCatalog: CatalogReader): Issue[] => [
  ...meantAsRule(record),
  ...overruled(record, table),
  ...publishedAssets(record, readCatalog(table)),
];
