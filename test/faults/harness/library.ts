/**
 * The user's commands that go through the library. No worker runs by itself, so a command that would wait for a
 * verdict times out at once, unless its `meanwhile` lets the workers finish first.
 */
import assert from "node:assert/strict";
import { connectionOf } from "../../../client/library/connect.ts";
import { auditErased } from "./departures.ts";
import { isAlike, lookOf } from "./looks.ts";
import { stagedKey, turnedLeft } from "./model.ts";
import { writesOriginal } from "./moments.ts";
import { contentWith } from "./uploads.ts";
import { handlersWritesTo, versionsAt } from "./versions.ts";

const AT_ONCE = { timeoutSeconds: 0 };

/** Longer than any lease. */
const LEASE_SECONDS = 1000;

const orCodeIn = (codes) => (error) => (codes.includes(error.code) ? error.code : Promise.reject(error));

export function libraryCommands(world, user) {
  /**
   * Runs a command, taking turns with it. `meanwhile` runs once it has staged its copy, `beforeDelete` sees each delete
   * coming, and `whenBusy` runs when it finds an image's lease taken.
   */
  async function run(command, { meanwhile, beforeDelete, whenBusy }) {
    const client = await world.client();
    const { s3, dynamo } = connectionOf(client);
    const takeTurns = (next, { commandName }) => {
      return async (call) => {
        if (commandName === "DeleteObjectCommand") await beforeDelete?.(call.input.Key);
        const reply = await next(call).catch(async (error) => {
          if (error.name === "ConditionalCheckFailedException") await whenBusy?.();
          throw error;
        });
        if (commandName === "CopyObjectCommand") await meanwhile?.();
        return reply;
      };
    };
    for (const { middlewareStack } of [s3, dynamo]) middlewareStack.add(takeTurns, { step: "initialize" });
    try {
      return await command(client);
    } finally {
      for (const { middlewareStack } of [s3, dynamo]) middlewareStack.remove(takeTurns);
    }
  }

  const isTaken = async (key) => Boolean((await world.original(key)) || (await world.original(stagedKey(key))));

  async function beforeRemovingBoth(key) {
    for (const one of [stagedKey(key), key]) await user.beforeRemoving(one);
  }

  /** A move may delete its source only once the picture is at its target. */
  async function assertArrived(from, to) {
    const [source, target] = await Promise.all([from, to].map(world.original));
    const [was, is] = await Promise.all([source, target].map((object) => object && lookOf(object)));
    const isThere = is && (!was || isAlike(is, was) || isAlike(is, turnedLeft(was)));
    assert.ok(isThere, `A picture is lost: ${from} is deleted by a move, and is not at ${to}`);
  }

  return {
    /** It takes a waiting staged upload too, and the files that `cleanup: false` would keep. */
    async removeByLibrary(key) {
      world.note(`The user runs rm ${key}`);
      await beforeRemovingBoth(key);
      await (await world.client()).remove(key);
      if (!user.departed.has(key)) user.departed.set(key, "removed");
    },

    /** Gives the record, or the code of the error. */
    async move(from, to, { ifExists = "fail", meanwhile } = {}) {
      const object = from !== to && (await world.original(from));
      if (!object || (ifExists === "fail" && (await isTaken(to)))) return;
      world.note(`The user runs mv ${from} ${to} --if-exists ${ifExists}`);
      const { content, isMaster } = await user.copyOf(object, from, to);
      user.reviews.noteMove(from, to);
      await user.beforeWriting(stagedKey(to), content, undefined, { isMaster });
      async function beforeDelete(key) {
        world.note(`The move deletes ${key}`);
        if (key === from) await assertArrived(from, to);
        await user.beforeRemoving(key);
      }
      const moving = run((client) => client.move(from, to, { ifExists, ...AT_ONCE }), { meanwhile, beforeDelete });
      return moving.catch(orCodeIn(["timeout", "rejected", "exists", "superseded"]));
    },

    /** Where the key is taken already the library picks a random name, and that is an ordinary staged upload. */
    async stageOrRename(key, content) {
      if (await isTaken(key)) return;
      world.note(`The user stages ${content.name} for ${key} with --if-exists rename`);
      await user.beforeWriting(stagedKey(key), content, undefined, { keepsBoth: true });
      await (await world.client()).upload(content.bytes, { key, staged: true, ifExists: "rename" });
    },

    /**
     * `choose` picks among the versions that are uploads or this key's own masters, newest first. Gives the `content`,
     * whether it `isMaster`, and the `result`: the record, or the code of the error.
     */
    async restore(key, choose, { meanwhile } = {}) {
      if (!world.isVersioned || (await world.original(stagedKey(key)))) return;
      const made = handlersWritesTo(world, user, key).filter(writesOriginal);
      const isKnown = ({ body }) => contentWith(body) || made.some(({ request }) => body.equals(request.body));
      const chosen = choose((await versionsAt(world, key)).filter(isKnown));
      if (!chosen) return;
      const { version, body } = chosen;
      const isMaster = !contentWith(body);
      const content = contentWith(body) ?? { name: "its master", bytes: body, look: await lookOf({ body }) };
      world.note(`The user restores ${content.name} at ${key}`);
      await user.beforeWriting(stagedKey(key), content, undefined, { isMaster, staysAccepted: isMaster });
      const restoring = run((client) => client.restore(key, { version, ...AT_ONCE }), { meanwhile });
      return { content, isMaster, result: await restoring.catch(orCodeIn(["timeout", "rejected", "superseded"])) };
    },

    async retry(key) {
      await user.custody.beforeRetrying(key);
      user.reviews.forget(key);
      const retrying = (await world.client()).retry(key, AT_ONCE);
      const code = await retrying.catch(orCodeIn(["timeout", "badInput", "notFound"]));
      world.note(`The user retries ${key}${code === "timeout" ? "" : ", to no effect"}`);
    },

    /** Where a worker has the key, the erasure waits: first for the workers to finish, then for a lease to run out. */
    async erase(key) {
      world.note(`The user erases ${key}`);
      await beforeRemovingBoth(key);
      user.custody.beforeErasing(key);
      async function whenBusy() {
        world.note("The erasure waits");
        if (world.running().length === 0) await world.wait(LEASE_SECONDS);
        for (const worker of world.running()) await worker.finish();
        await beforeRemovingBoth(key);
      }
      await run((client) => client.erase(key, { timeoutSeconds: 60 }), { whenBusy });
      user.departed.set(key, "erased");
      user.erasures.set(key, { calls: world.calls.length, uploads: user.past.length });
      await auditErased(world, key);
    },
  };
}
