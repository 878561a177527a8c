/** Everyday steps in folders under review, with a reviewer who may be early, late, or looking at older bytes. */
import * as fc from "fast-check";
import { EVERYDAY_STEPS, pairIn } from "./everyday-steps.ts";
import { stagedKey, targetOf } from "./model.ts";
import { index, nth, STEPS } from "./steps.ts";

export const REVIEWED_NEIGHBOURS = [
  ...["review", "reviewMaster", "reviewQuarantine"].map(pairIn),
  ["review/a.png", "plain/a.png"],
];

const decision = {
  decision: fc.constantFrom("approve", "approve", "reject"),
  delaySeconds: fc.constantFrom(0, 0, 0, 20, 400),
  byTarget: fc.boolean(),
};

export const REVIEW_STEPS = {
  ...EVERYDAY_STEPS,
  // The step `duplicate` repeats decisions, as it does any message.
  decide: {
    weight: 36,
    drawn: { key: index, which: index, waits: fc.constantFrom(true, true, false), ...decision },
    async run({ world, user, key, which, waits, decision, delaySeconds, byTarget }) {
      if (waits) await world.runOthers();
      const pending = (await world.records()).filter(({ status }) => status === "pending").map(({ id }) => id);
      const chosen = nth(waits && pending.length > 0 ? pending : [key, stagedKey(key)], which);
      const object = await world.original(chosen);
      if (object) await user.reviews.decide(chosen, object.body, decision, { delaySeconds, byTarget });
    },
  },
  decideOnOlderBytes: {
    weight: 8,
    drawn: { key: index, which: index, ...decision },
    async run({ user, key, which, decision, delaySeconds, byTarget }) {
      const [at, content] =
        nth(
          user.past.filter(([one]) => targetOf(one) === key),
          which,
        ) ?? [];
      if (content) await user.reviews.decide(at, content.bytes, decision, { delaySeconds, byTarget });
    },
  },
  retry: { ...STEPS.retry, weight: 6 },
  delay: { ...STEPS.delay, drawn: { ...STEPS.delay.drawn, queue: fc.constantFrom("created", "removed", "review") } },
};
