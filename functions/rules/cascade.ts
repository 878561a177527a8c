import type { Catalog } from "../specs/catalog.ts";
import type { InvalidEntry } from "../specs/entries.ts";
import type { Policy } from "../specs/rule.ts";
import { covers } from "../specs/sources.ts";
import { targetOf } from "../specs/staging.ts";
import { byPrecedence } from "./precedence.ts";

/** What the rules say of a key, or of a staged key's target. Each attribute comes from the closest rule that gives it. */
export function policyFor({ rules }: Pick<Catalog, "rules">, key: string): Policy {
  const policy: Record<string, unknown> = {};
  for (const rule of byPrecedence(rules, targetOf(key)).reverse()) {
    for (const [name, value] of Object.entries(rule.policy)) {
      if (value === null) delete policy[name];
      else if (value !== undefined) policy[name] = value;
    }
  }
  // No closer rule can open what another has closed.
  const isPrivate = rules.some((rule) => rule.policy.access === "private" && covers(rule.source, targetOf(key)));
  return isPrivate ? { ...policy, access: "private" } : policy;
}

/** The invalid rules that hold new uploads at a key. */
export const rulesHolding = ({ invalid }: Pick<Catalog, "invalid">, key: string): InvalidEntry[] =>
  invalid.filter((entry) => entry.kind === "rule" && covers(entry.source, targetOf(key)));

/** What the pipeline acts on. Half of a cascade must not be, and a file that a spec reads is never rewritten. */
export function policyInForce(catalog: Catalog, key: string): Policy {
  if (rulesHolding(catalog, key).length > 0) return {};
  const policy = policyFor(catalog, key);
  return catalog.readers.has(key) ? { ...policy, process: undefined } : policy;
}

const withoutWording = (name: string, value: unknown) =>
  name === "err" ? undefined : name === "references" ? [...(value as Map<string, unknown>)] : value;

/** Whether an upload would get the same checks, and the same `process`, at two keys. */
export function haveSameRules(catalog: Pick<Catalog, "rules">, one: string, other: string): boolean {
  function termsAt(key: string): string {
    const { size, dimensions, pixels, format, aspectRatio, mode, animated, process } = policyFor(catalog, key);
    const calls = process?.processors.map(({ processor, parameters, references }) => ({
      name: processor.name,
      parameters,
      references,
    }));
    const drawing = process && [
      calls,
      process.formats,
      process.autoFormat,
      process.options,
      process.animated,
      process.keepMetadata,
    ];
    return JSON.stringify([size, dimensions, pixels, format, aspectRatio, mode, animated, drawing], withoutWording);
  }
  return termsAt(one) === termsAt(other);
}
