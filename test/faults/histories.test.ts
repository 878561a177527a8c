import { describe, expect, test } from "vitest";
import { checkHistories } from "./harness/histories.ts";

describe.each([
  ["with no versions", false, 1],
  ["with versions", true, 2],
])("in a bucket %s, random histories", (_, isVersioned, seed) => {
  test.each([
    ["come to rest as the model says", "exact", 8],
    ["of renames, rule edits and staged uploads lose no picture, and converge", "everyday", 6],
    ["under review show no picture without an approval", "review", 6],
  ])("%s", { timeout: 600_000 }, async (_, family, numRuns) => {
    const tallies = [];
    const onPlayed = (tally) => tallies.push(tally);
    await checkHistories({ family, isVersioned, seed, numRuns, endOnFailure: true, onPlayed });
    expect(tallies.some(({ kills }) => kills > 0)).toBe(true);
    expect(tallies.some(({ faults }) => faults > 0)).toBe(true);
  });
});
