/** With nothing else going on, what a restore gives can be predicted: what uploading those bytes would give today. */
import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { isAlike, lookOf } from "./looks.ts";
import { failsChecks, folderOf, turnedLeft } from "./model.ts";

/** A master is the exception: it stays accepted, as it is. */
function outcomeOf(rule, { content, isMaster }) {
  const { look, bytes, hasPages } = (rule.fetchUrls && content.target) || content;
  if (isMaster) return { status: "ready", bytes };
  if (!look || failsChecks(rule, look)) return { status: "rejected" };
  if (rule.review) return { status: "pending" };
  return rule.process && !hasPages ? { status: "ready", look: turnedLeft(look) } : { status: "ready", bytes };
}

export async function restoreAtRest(world, user, key, choose) {
  if (!world.isVersioned) return;
  await user.mendTypos();
  await world.settle();
  await world.redrive();
  await world.settle();
  const before = await world.original(key);
  const restored = await user.restore(key, choose, { meanwhile: () => world.settle() });
  if (!restored) return;

  const { status, bytes, look } = outcomeOf(user.rules.get(folderOf(key)) ?? {}, restored);
  const [given, after] = [restored.result.status ?? restored.result, await world.original(key)];
  assert.equal(given, status, `A restore went wrong: ${key} is ${given}, not ${status}`);
  const isRight = look ? isAlike(await lookOf(after), look) : isDeepStrictEqual(after?.body, bytes ?? before?.body);
  assert.ok(isRight, `A restore went wrong: ${key} holds the wrong picture`);
}
