import type { ComponentChildren } from "preact";

/** Names and their values. A name whose value is `undefined` or `false` is left out. */
export const FactList = ({ facts }: { facts: Record<string, ComponentChildren> }) => (
  <dl>
    {Object.entries(facts)
      .filter(([, value]) => value !== undefined && value !== false)
      .map(([name, value]) => [<dt key={name}>{name}</dt>, <dd key={`${name}:`}>{value}</dd>])}
  </dl>
);
