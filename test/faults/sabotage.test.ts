/** The suite can fail: each test takes one safeguard out, on the way to the emulators, and sees the audit object. */
import { describe, expect, test } from "vitest";
import { quadrantCard } from "../support/pictures.ts";
import { editDuringDownload } from "./harness/downloads.ts";
import { checkHistories } from "./harness/histories.ts";
import { atLeast, MARK_KEY, ruleRecordOf, specRecordOf, stagedKey } from "./harness/model.ts";
import { deletesOriginal, touchesOriginal, writesOriginal, writesRendition } from "./harness/moments.ts";
import { restoreAtRest } from "./harness/restores.ts";
import { atEachCall, MISHAPS, SCENES } from "./harness/scenes.ts";
import { CLEAN, COVERED } from "./harness/steps.ts";
import { THUMB, tell } from "./harness/story.ts";
import { A, B, etagOf, LINK_TO_A, MARKS, PAGES, SECOND_TRIP, SMALL, TRIP } from "./harness/uploads.ts";
import { versionsAt } from "./harness/versions.ts";

const isOnRecord = ({ table }) => table === "renditor-images";

function withoutLease(call) {
  if (!isOnRecord(call) || !call.input.ConditionExpression) return;
  call.input.ConditionExpression += " OR attribute_exists(id) OR attribute_not_exists(id)";
}

function withoutConditions(call) {
  if (touchesOriginal(call)) delete call.headers["if-match"];
}

function withoutHashes(call) {
  if (call.operation === "Query") call.input.ExpressionAttributeValues[":id"].S = "unknown";
}

const withLedger = (changes) => (call) => {
  const ledger = isOnRecord(call) && call.input.Item?.ledger;
  if (ledger) ledger.S = JSON.stringify({ ...JSON.parse(ledger.S), ...changes });
};

test.each([
  ["the lease, a slow render is left stale", withoutLease, "create", "a new upload", /is stale/],
  ["the lease, a delete leaves an orphan", withoutLease, "create", "a delete", /orphan/],
  [
    "conditions, a new upload is deleted",
    withoutConditions,
    "delete on rejection",
    "a new upload",
    /original .* is lost/,
  ],
  ["conditions, a new upload is overwritten", withoutConditions, "fetchUrls", "a new upload", /not the last upload/],
  ["noted keys, a kill leaves an orphan", withLedger({ noted: [] }), "create", "a kill and a delete", /orphans/],
  ["the outbox, a kill loses an event", withLedger({ outbox: undefined }), "quarantine", "a kill", /event is lost/],
])("without %s", (_, tamper, scene, mishap, complaint) =>
  expect(atEachCall(SCENES[scene], MISHAPS[mishap], { tamper })).rejects.toThrow(complaint),
);

test("without the lease, a random history goes wrong", { timeout: 600_000 }, async () => {
  const failure = await checkHistories({ seed: 6, numRuns: 200, endOnFailure: true, tamper: withoutLease }).catch(
    (error) => error,
  );
  expect(failure.cause.message).toMatch(/stale|orphan|event is lost|not in the bucket|did work again|^The record of/);
});

test("where the pipeline never learns that a folder is private, the audit finds its files in public", async () => {
  async function story(_world, user) {
    user.closed.set("kept", []);
    await user.upload("kept/a.png", A);
  }
  await expect(tell(story, { rules: ["kept"] })).rejects.toThrow(/^A private file was written publicly/);
});

describe("the audit for lost pictures objects by itself when", () => {
  const losesPicture = (folder, tamper, story) =>
    expect(tell(story, { rules: [folder], tamper, audit() {} })).rejects.toThrow(/^A picture is lost/);

  test("a master that nothing vouches for is processed twice", () =>
    losesPicture("process", withoutHashes, async (world, user) => {
      await user.upload("process/a.png", A);
      await world.settle();
      await user.rename("process/a.png", "process/b.png");
    }));

  test("a metadata edit is taken for a new upload", () =>
    losesPicture("delete", withLedger({ arrival: undefined, facts: undefined }), async (world, user) => {
      await user.upload("delete/a.png", A);
      await world.settle();
      await user.putRule("delete", { ...atLeast(100), onReject: "delete" });
      await user.editMetadata("delete/a.png", { w: "20" }, { inParts: true });
    }));

  test("a TIFF is replaced by its first page", () =>
    losesPicture("process", undefined, async (world, user) => {
      await user.upload("process/a.png", PAGES);
      await world.settle();
      await world.upload("process/a.png", await quadrantCard(PAGES.look.quadrants, PAGES.look));
    }));

  test("a staged upload that asked for another name is dropped", () =>
    losesPicture("checked", undefined, async (world, user) => {
      await user.stageOrRename("checked/a.png", A);
      await user.upload("checked/a.png", B);
      await world.upload(stagedKey("checked/a.png"), SMALL.bytes);
    }));

  test("an entry overwrites another archive's", () =>
    losesPicture(
      "unzipAndDelete",
      (call) => delete call.headers["if-none-match"],
      async (world, user) => {
        await user.upload("unzipAndDelete/a.zip", TRIP);
        await world.settle();
        await user.upload("unzipAndDelete/a.zip", SECOND_TRIP);
      },
    ));
});

test("where an edit publishes a private spec's files and its watermark is left out, the audit finds them", async () => {
  async function story(world, user) {
    await user.upload(MARK_KEY, MARKS[0]);
    await user.upload("plain/a.png", A);
    await world.settle();
    user.pastSpecs.push(COVERED);
    await world.putSpec(specRecordOf("one", { size: CLEAN.size }));
  }
  await expect(tell(story, { specs: { one: CLEAN } })).rejects.toThrow(
    /^A file drawn for a private spec was published/,
  );
});

test("where a download can't be stored, the step that edits its URL objects", async () => {
  const tamper = (call) => writesOriginal(call) && Object.assign(call.headers, { "if-match": '"another"' });
  const story = (world, user) => editDuringDownload(world, user, "url/a", { w: "20" });
  await expect(tell(story, { rules: ["url"], tamper })).rejects.toThrow(/^A download is lost/);
});

describe("in a versioned bucket, the audit objects when", () => {
  test("a rule deletes a version", async () => {
    let versionId;
    const tamper = (call) => deletesOriginal(call) && Object.assign(call.request.query, { versionId });
    async function story(world, user) {
      await user.upload("delete/a.png", SMALL);
      [{ version: versionId }] = await versionsAt(world, "delete/a.png");
    }
    await expect(tell(story, { rules: ["delete"], isVersioned: true, tamper })).rejects.toThrow(/^A version is lost/);
  });

  test("a restored master is processed again", async () => {
    async function story(world, user) {
      await user.upload("process/a.png", A);
      await world.settle();
      await user.remove("process/a.png");
      await restoreAtRest(world, user, "process/a.png", ([newest]) => newest);
    }
    const options = { rules: ["process"], isVersioned: true, tamper: withoutHashes };
    await expect(tell(story, options)).rejects.toThrow(/^A restore went wrong/);
  });
});

describe("the audit of reviews objects when", () => {
  const KEY = "review/a.png";
  const fails = (complaint, story, options) =>
    expect(tell(story, { rules: ["review"], ...options })).rejects.toThrow(complaint);

  test("an approval of older bytes lets newer ones through", () =>
    fails(/^An unapproved picture was shown: B/, async (world, user) => {
      await user.upload(KEY, B);
      await world.settle();
      await user.reviews.decide(KEY, A.bytes, "approve");
      await world.send("review", { key: KEY, etag: etagOf(B.bytes), decision: "approve" });
    }));

  test("a picture is served with no review", () =>
    fails(
      /^An unapproved picture was shown: .*A served/,
      async (world, user) => {
        await world.putSpec(ruleRecordOf("review", {}));
        await user.upload(KEY, A);
        await world.settle();
        await user.request("thumb", KEY).finish();
      },
      { specs: { thumb: { ...THUMB, strategy: "onDemand" } } },
    ));

  test("a decision is dropped", () =>
    fails(/^A decision is lost/, async (world, user) => {
      await user.upload(KEY, A);
      await world.settle();
      await user.reviews.decide(KEY, A.bytes, "approve");
      world.intercept("review");
    }));
});

describe("the audit of what was erased or removed objects when", () => {
  test("an erasure misses a file that no record lists", async () => {
    async function story(world, user) {
      await user.upload("plain/a.png", A);
      const worker = await world.pauseAt(writesRendition);
      await worker.kill(await worker.runUntil(writesRendition));
      await user.erase("plain/a.png");
    }
    await expect(tell(story, { tamper: withLedger({ noted: [] }) })).rejects.toThrow(/^Something is left .*: thumb/);
  });

  test.each([
    ["erase", /^Something is left of the erased/],
    ["removeByLibrary", /^The removed .* has come back/],
  ])("a download lands after %s", async (command, complaint) => {
    async function story(world, user) {
      await user.upload("url/a", LINK_TO_A);
      await world.pauseAt(writesOriginal);
      await user[command]("url/a");
    }
    await expect(tell(story, { rules: ["url"], tamper: withoutConditions })).rejects.toThrow(complaint);
  });
});
