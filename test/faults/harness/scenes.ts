/** Each piece of work that the pipeline does, and each thing that can befall it at any one of its calls. */
import { auditInvariants } from "./invariants.ts";
import { atLeast, stagedKey, TURN } from "./model.ts";
import { THUMB, tell, WIDER } from "./story.ts";
import { A, B, C, D, DEAD_LINK, LINK_TO_A, PARTY, SMALL, TRIP } from "./uploads.ts";
import { FAULTS } from "./wire.ts";

const HASHED = { size: [12, 12], namer: "hash" };
const PLAIN = "plain/a.png";

const arrival = (key, content, next = B) => ({
  key,
  next,
  rules: [key.split("/")[0]],
  act: (user) => user.upload(key, content),
});
const change = (act) => ({ key: PLAIN, next: C, stored: { [PLAIN]: A }, specs: { thumb: THUMB, hashed: HASHED }, act });

/** What a mishap makes of these depends on when it comes, so they are held to invariants. */
const timed = (key, stored, act) => ({ key, next: C, rules: [key.split("/")[0]], stored, act, audit: auditInvariants });
const AVATAR = "checked/a.png";

/** A reviewer decides on A. With `isStaged`, it waits to replace an approved C. */
const decision = (key, verdict, { isStaged } = {}) =>
  timed(key, { [key]: isStaged ? C : A }, async (user, world) => {
    if (isStaged) {
      await user.reviews.decide(key, C.bytes, "approve");
      await world.settle();
      await user.stage(key, A);
      await world.settle();
    }
    await user.reviews.decide(isStaged ? stagedKey(key) : key, A.bytes, verdict);
  });

/** `stored` is there already, `act` sets the work going, and `next` is what the user may upload to `key` meanwhile. */
export const SCENES = {
  create: { ...change((user) => user.upload(PLAIN, A)), stored: {} },
  replace: change((user) => user.upload(PLAIN, B)),
  delete: change((user) => user.remove(PLAIN)),
  "a spec's edit": change((user) => user.putSpec("thumb", { ...WIDER, formats: ["webp"] })),
  "a spec's removal": change((user) => user.deleteSpec("hashed")),
  "a backfill of two pages": {
    ...change((user) => user.putSpec("thumb", WIDER)),
    stored: { [PLAIN]: A, "plain/b.png": B },
    specs: { thumb: THUMB },
    pageSize: 1,
  },
  "a watermark's replacement": {
    ...change((user) => user.upload("mark.png", D)),
    stored: { "mark.png": A, [PLAIN]: B },
    specs: { marked: { ...THUMB, source: ["plain/"], coveredBy: "mark.png" } },
  },
  "a rejected replacement": { ...arrival("checked/a.png", SMALL), stored: { "checked/a.png": A } },
  process: arrival("process/a.png", A),
  quarantine: arrival("quarantine/a.png", SMALL),
  "delete on rejection": arrival("delete/a.png", SMALL),
  unzip: arrival("unzipAndDelete/a.zip", PARTY, TRIP),
  "unzip of two entries": arrival("unzip/a.zip", TRIP, PARTY),
  fetchUrls: arrival("url/a", LINK_TO_A),
  "a dead link": arrival("url/a", DEAD_LINK),
  "a width's addition": change((user) => user.putSpec("hashed", { ...HASHED, widths: [8] })),
  "a metadata edit in parts": {
    ...change((user) => user.editMetadata(PLAIN, { w: "28" }, { inParts: true })),
    specs: { thumb: { ...THUMB, sizedByMetadata: true }, hashed: HASHED },
  },
  "a metadata edit in parts under a stricter rule": timed("delete/a.png", { "delete/a.png": A }, async (user) => {
    await user.putRule("delete", { ...atLeast(100), onReject: "delete" });
    await user.editMetadata("delete/a.png", { w: "28" }, { inParts: true });
  }),
  "a master's rename": timed("master/b.png", { "master/a.png": A }, (user) =>
    user.rename("master/a.png", "master/b.png"),
  ),
  "making a folder private": timed("kept/a.png", { "kept/a.png": A }, (user) => user.setAccess("kept", "private")),
  "staged and accepted": timed(AVATAR, { [AVATAR]: A }, (user) => user.stage(AVATAR, B)),
  "staged and rejected": timed(AVATAR, { [AVATAR]: A }, (user) => user.stage(AVATAR, SMALL)),
  "staged beside a newer upload": timed(AVATAR, {}, async (user) => {
    await user.stage(AVATAR, B);
    await user.upload(AVATAR, A);
  }),
  "staged for a key that is then taken": timed(AVATAR, {}, async (user) => {
    await user.stageOrRename(AVATAR, B);
    await user.upload(AVATAR, A);
  }),
  "a master's restore": {
    ...timed("master/a.png", { "master/a.png": A }, async (user, world) => {
      await user.remove("master/a.png");
      await world.settle();
      await user.restore("master/a.png", ([newest]) => newest);
    }),
    isVersioned: true,
  },
  "a retry": timed(AVATAR, { [AVATAR]: SMALL }, async (user) => {
    await user.putRule("checked", TURN);
    await user.retry(AVATAR);
  }),
  "an upload under review": timed("review/a.png", {}, (user) => user.upload("review/a.png", A)),
  "an approval": decision("reviewMaster/a.png", "approve"),
  "a reviewer's rejection": decision("reviewQuarantine/a.png", "reject"),
  "an approval of a staged upload": decision("review/a.png", "approve", { isStaged: true }),
};

const LATER = {
  "a new upload": (user, { key, next }) => user.upload(key, next),
  "a delete": (user, { key }) => user.remove(key),
  "an erasure": (user, { key }) => user.erase(key),
  "a spec's edit": (user) => user.putSpec("thumb", { size: [20, 20] }),
};

/** Each is given the worker just as it is about to make `call`. */
export const MISHAPS = {
  "a kill": ({ worker, call }) => worker.kill(call),
  "a lost reply": ({ worker, call }) => worker.step(call, FAULTS.replyLost),
  "a refusal": ({ worker, call }) => worker.step(call, FAULTS.denied),
};
for (const [name, act] of Object.entries(LATER)) {
  MISHAPS[name] = async ({ world, user, scene }) => {
    await act(user, scene);
    await world.runOthers();
  };
  MISHAPS[`a kill and ${name}`] = async ({ worker, call, user, scene }) => {
    await worker.kill(call);
    await act(user, scene);
  };
}

/** Plays a scene with a mishap at its first call, then at its second, and so on. Gives the number of calls. */
export async function atEachCall(scene, mishap, options) {
  const playWithMishapAt = (position) => async (world, user) => {
    for (const [key, content] of Object.entries(scene.stored ?? {})) await user.upload(key, content);
    await world.settle();
    await scene.act(user, world);
    let count = 0;
    await world.settle(async (worker) => {
      for (let [call] = await worker.nextCalls(); call; [call] = await worker.nextCalls()) {
        await (count++ === position ? mishap({ world, user, scene, worker, call }) : worker.step(call));
      }
    });
    return count > position;
  };
  let position = 0;
  while (await tell(playWithMishapAt(position), { ...scene, ...options, repeatsEvents: false })) position++;
  return position;
}
