/** Random histories. Each is plain data, so fast-check can cut one that fails down to its smallest. */
import * as fc from "fast-check";
import { EVERYDAY_STEPS, NEIGHBOURS } from "./everyday-steps.ts";
import { auditInvariants } from "./invariants.ts";
import { RULES } from "./model.ts";
import { randomOf } from "./random.ts";
import { REVIEW_STEPS, REVIEWED_NEIGHBOURS } from "./review-steps.ts";
import { advance, CONTENTS, nth, STEPS } from "./steps.ts";
import { THUMB, tell } from "./story.ts";
import { FAULTS } from "./wire.ts";

const plainRecord = (fields) => fc.record(fields, { noNullPrototype: true });

/** `exact` keeps to what the model can predict. The others do anything, and are held to invariants. */
const FAMILIES = {
  exact: {
    steps: STEPS,
    keys: fc.uniqueArray(fc.constantFrom(...Object.keys(CONTENTS)), { minLength: 1, maxLength: 3 }),
  },
  everyday: { steps: EVERYDAY_STEPS, keys: fc.constantFrom(...NEIGHBOURS), audit: auditInvariants },
  review: { steps: REVIEW_STEPS, keys: fc.constantFrom(...REVIEWED_NEIGHBOURS), audit: auditInvariants },
};

/** Each family, on a bucket without versions and on one with them. */
export const KINDS = Object.keys(FAMILIES).flatMap((family) =>
  [false, true].map((isVersioned) => ({ family, isVersioned })),
);

function historiesOf(family, isVersioned) {
  const { steps, keys } = FAMILIES[family];
  const step = fc.oneof(
    ...Object.entries(steps).map(([name, { weight, drawn }]) => ({
      weight,
      arbitrary: plainRecord({ do: fc.constant(name), ...drawn }),
    })),
  );
  return fc.noBias(
    plainRecord({
      family: fc.constant(family),
      isVersioned: fc.constant(isVersioned),
      keys,
      steps: fc.array(step, { maxLength: 60, size: "max" }),
      /** The share of calls that meet a fault after the last step. */
      faultRate: fc.constantFrom(0, 0.05, 0.2),
      pageSize: fc.constantFrom(1000, 1),
      seed: fc.noShrink(fc.nat()),
    }),
  );
}

/** Runs what is left through faults, with workers taking turns at random. Then it retries the dead letters. */
async function runOut(world, { seed, faultRate }) {
  const random = randomOf(seed);
  world.inject(() => (random.chance(faultRate) ? random.pick(Object.values(FAULTS)) : undefined));
  for (let turns = 0; turns < 100; turns++) {
    if (world.running().length < 3) await world.start();
    if (world.running().length > 0) await advance(random.pick(world.running()), random.pick([1, 2, 4]));
    else if (world.dueIn() < Infinity) await world.wait(world.dueIn());
    else break;
  }
  world.inject();
  await world.settle();
  await world.redrive();
}

/** Plays and audits a history, and gives counts of what happened in it. */
export function play(history, options) {
  const { keys, steps, pageSize, isVersioned, seed } = history;
  const family = FAMILIES[history.family];
  async function story(world, user) {
    for (const step of steps) {
      const chosen = { key: nth(keys, step.key), to: nth(keys, step.to), worker: nth(world.running(), step.worker) };
      await family.steps[step.do].run({ ...step, ...chosen, world, user });
    }
    await user.mendTypos();
    await runOut(world, history);
    return world.tally();
  }
  const rules = Object.keys(RULES).filter((folder) => keys.some((key) => key.startsWith(`${folder}/`)));
  return tell(story, { specs: { one: THUMB }, rules, pageSize, isVersioned, seed, audit: family.audit, ...options });
}

/** Throws the smallest failing history that fast-check can find, with its story. */
export function checkHistories({ family = "exact", isVersioned = false, onPlayed = () => {}, tamper, ...parameters }) {
  const holds = fc.property(
    historiesOf(family, isVersioned),
    async (history) => void onPlayed(await play(history, { tamper })),
  );
  return fc.assert(holds, parameters);
}
