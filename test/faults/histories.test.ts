import { expect, test } from "vitest";
import { checkHistories } from "./harness/histories.ts";

// Each number of histories runs twice: on a bucket without versions, and on one with them.
test.each([
  ["come to rest as the model says", "exact", 8, []],
  ["of renames, rule edits and staged uploads lose no picture, and converge", "everyday", 6, ["restores"]],
  ["under review show no picture without an approval", "review", 6, ["restores", "decisions"]],
])("random histories %s", { timeout: 600_000 }, async (_, family, numRuns, ownActions) => {
  const tallies = [];
  const options = { family, numRuns, endOnFailure: true, onPlayed: (tally) => tallies.push(tally) };
  await checkHistories({ ...options, seed: 1, isVersioned: false });
  await checkHistories({ ...options, seed: 2, isVersioned: true });
  const seen = tallies.flatMap((tally) => Object.keys(tally).filter((name) => tally[name] > 0));
  for (const name of ["kills", "faults", "erasures", ...ownActions]) expect(seen).toContain(name);
});
