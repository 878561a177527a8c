/** Erasures that meet a worker. `user.erase` audits at once that nothing is left, and `tell` that nothing comes back. */
import { describe, test } from "vitest";
import { auditInvariants } from "./harness/invariants.ts";
import { deletesOriginal, movesStaged, quarantines, writesOriginal, writesRendition } from "./harness/moments.ts";
import { tell } from "./harness/story.ts";
import { A, B, LINK_TO_A, SMALL } from "./harness/uploads.ts";

const tellIn = (folder, story) => tell(story, { rules: [folder], isVersioned: true, audit: auditInvariants });

describe.each([
  ["goes on", () => {}],
  ["is killed", async (worker, moment) => worker.kill(await worker.runUntil(moment))],
])("nothing is left of a key that is erased while a worker, which then %s, is", (_, fate) => {
  test.each([
    ["storing its master", "process", "upload", A, writesOriginal],
    ["storing the image from its URL", "url", "upload", LINK_TO_A, writesOriginal],
    ["copying it to quarantine", "quarantine", "upload", SMALL, quarantines],
    ["moving its staged upload", "checked", "stage", A, movesStaged],
    ["rendering the upload that has moved there", "checked", "stage", A, writesRendition],
  ])("%s", (_, folder, action, content, moment) =>
    tellIn(folder, async (world, user) => {
      await user[action](`${folder}/a.png`, content);
      await fate(await world.pauseAt(moment), moment);
      await user.erase(`${folder}/a.png`);
    }),
  );
});

test("no hash of a staged key is left by a worker that the erasure waits for", () =>
  tellIn("checked", async (world, user) => {
    await user.stage("checked/a.png", A);
    await world.settle();
    await user.upload("checked/a.png", B);
    await world.pauseAt(writesRendition);
    await user.erase("checked/a.png");
  }));

test.each(["erase", "removeByLibrary"])("a rule's removal is announced if its worker is killed before %s", (command) =>
  tellIn("delete", async (world, user) => {
    await user.upload("delete/a.png", SMALL);
    const worker = await world.pauseAt(deletesOriginal);
    await worker.kill(await worker.runUntil(deletesOriginal));
    world.intercept("removed");
    await user[command]("delete/a.png");
    await world.wait(400);
    await world.runOthers();
  }),
);
