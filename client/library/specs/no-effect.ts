/** Parts of a valid record that will never do anything. */

import type { Catalog } from "../../../functions/specs/catalog.ts";
import type { Issue } from "../../../functions/specs/hand-typed.ts";
import type { Policy, Rule } from "../../../functions/specs/rule.ts";
import type { Spec } from "../../../functions/specs/spec.ts";
import { quote } from "../../../functions/specs/spelling.ts";
import { resultSize } from "../delivery/result-size.ts";
import type { Vocabulary } from "../vocabulary.ts";

/** If any source gives a spec's widest result, one of these does. */
const EXTREME_SIZES = [
  { width: 3, height: 2 },
  { width: 5, height: 50_000 },
  { width: 50_000, height: 7 },
  { width: 40_000, height: 30_000 },
];

function unusedWidths(spec: Spec, processors: Vocabulary["processors"]): Issue[] {
  if (spec.widths.length === 0) return [];
  const widest = Math.max(...EXTREME_SIZES.map((size) => resultSize(spec, processors, size).width ?? Infinity));
  const unused = spec.widths.filter((width) => width > widest);
  const message = `no file is made for ${unused.join(", ")}, since the result is at most ${widest}px wide and is never enlarged`;
  return unused.length > 0 ? [{ path: ["widths"], message }] : [];
}

/** Where two rules have the same pattern, the later id wins. Private access is the exception: it always holds. */
function overridden({ id, source, policy }: Rule, rules: readonly Rule[]): Issue[] {
  const names = (Object.keys(policy) as (keyof Policy)[]).filter((name) => policy[name] !== undefined);
  const winnerOf = (pattern: string, name: keyof Policy) =>
    rules.findLast((other) => other.id > id && other.source.includes(pattern) && other.policy[name] !== undefined)?.id;
  const winners = source.flatMap((pattern) => names.map((name) => winnerOf(pattern, name)));
  if (policy.access === "private" || winners.length === 0 || winners.includes(undefined)) return [];
  const others = [...new Set(winners)].map((winner) => quote(winner)).join(" and ");
  const message = `this rule has no effect, since all that it sets is overridden by ${others}; with the same source, the later id wins`;
  return [{ path: ["source"], message }];
}

export function noEffectWarnings(id: string, { specs, rules }: Catalog, processors: Vocabulary["processors"]): Issue[] {
  const [spec, rule] = [specs.find((one) => one.id === id), rules.find((one) => one.id === id)];
  return [...(spec ? unusedWidths(spec, processors) : []), ...(rule ? overridden(rule, rules) : [])];
}
