import assert from "node:assert/strict";
import { createActor } from "./actor.ts";
import { audit as auditModel } from "./audit.ts";
import { forceBlamedSpecs } from "./blame.ts";
import { auditRepeats, auditSweep } from "./conduct.ts";
import { auditDepartures } from "./departures.ts";
import { auditPrivacy, auditPublished, watchForLeaks } from "./privacy.ts";
import { auditVersions } from "./versions.ts";
import { startWorld } from "./world.ts";

export const THUMB = { size: [16, 12] };
export const WIDER = { size: [24, 12], mirrors: true };

/**
 * Tells a story in a new world that has these specs and these folders' rules. Then it lets the world come to rest and
 * audits it: against the exact model, unless another `audit` is given, and always for what is lost, left behind or shown
 * when it should not be. A failure's message ends with all that happened.
 */
export async function tell(
  story,
  { specs = { thumb: THUMB }, rules = [], repeatsEvents = true, audit = auditModel, ...options } = {},
) {
  const world = await startWorld(options);
  const user = createActor(world);
  const leaks = watchForLeaks(world, user);
  try {
    await user.putStranger("thumb/plain/theirs.png.png");
    for (const folder of rules) await user.putRule(folder);
    for (const [id, spec] of Object.entries(specs)) await user.putSpec(id, spec);
    // With no images yet, these changes have nothing to start.
    await world.stream.caughtUp();
    world.stream.records.length = 0;

    const result = await story(world, user);
    world.note("The story ends");
    world.inject();
    await world.settle();
    assert.deepEqual(world.deadLetters(), [], "Retries ran out");
    await forceBlamedSpecs(world, user);
    const files = await user.drawn.all();
    auditPublished(user, files);
    await user.reviews.audit(files);
    await auditDepartures(world, user);
    if (world.isVersioned) await auditVersions(world, user);
    await audit(world, user);
    await user.custody.audit();
    await auditPrivacy(world, user, leaks);
    await auditSweep(world);
    if (repeatsEvents) await auditRepeats(world);
    return result;
  } catch (error) {
    throw new Error(`${error.message}\n\nWhat happened:\n  ${world.trace.join("\n  ")}`, { cause: error });
  } finally {
    await world.close();
  }
}
