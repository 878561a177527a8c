import { DeleteObjectCommand } from "@aws-sdk/client-s3";
import { SendMessageCommand } from "@aws-sdk/client-sqs";
import { describe, expect, test } from "vitest";
import { connect } from "../../../client/library/index.ts";
import { defineProcessor } from "../../../functions/imaging/processors/public.ts";
import { flatCard } from "../../support/pictures.ts";
import { clientThrough, failsWith, fill, useDeployment } from "../connected.ts";

const lazy = (id) => ({ id, source: "lazy/", strategy: "onDemand", processors: [fill(8, 8)] });
const it = useDeployment({
  skipWaits: true,
  customProcessors: { Nothing: defineProcessor({ name: "Nothing", steps: () => [] }) },
  records: [
    { id: "thumb", source: ["a/", "kept/"], processors: [fill(20, 10), { type: "Nothing" }] },
    ...["lazy:one", "lazy:two", "other"].map(lazy),
    { id: "keep", kind: "rule", source: "kept/", cleanup: false },
  ],
});
const png = await flatCard();

async function uploaded(...keys) {
  for (const key of keys) await it.pipeline.upload(key, png);
  await it.pipeline.settle();
}
const loseRendition = (Key) =>
  it.pipeline.s3.send(new DeleteObjectCommand({ Bucket: it.pipeline.deployment.renditionsBucket, Key }));

describe("generate", () => {
  const written = () => it.pipeline.calls.filter(({ operation }) => operation === "PutObject").map(({ key }) => key);

  test("warms the specs and keys that are named, once, unless it is forced", async () => {
    await uploaded("lazy/x/1.png", "lazy/y/2.png");
    async function run(options) {
      it.pipeline.calls.length = 0;
      const progress = [];
      await it.renditor.jobs.wait(await it.renditor.generate(options), {
        onProgress: (one) => progress.push(one.status),
      });
      expect(progress.at(-1)).toBe("done");
      return written().sort();
    }
    const some = { specs: "lazy:*", source: "/lazy/x/" };
    const files = ["lazy:one/lazy/x/1.png.png", "lazy:two/lazy/x/1.png.png"];
    expect(await run(some)).toEqual(files);
    expect(await run(some)).toEqual([]);
    expect(await run({ ...some, force: true })).toEqual(files);
    expect(await run()).toHaveLength(4);
  });

  test("refuses a pattern that matches no spec, and a job that never was", async () => {
    await failsWith(it.renditor.generate({ specs: ["thumb", "thmub"] }), "notFound", /did you mean "thumb"/);
    await failsWith(it.renditor.generate({ source: [] }), "badInput");
    await failsWith(it.renditor.jobs.wait("generate:none"), "notFound");
  });
});

test("remove erases uploads, and what cleanup: false has kept or would keep", async () => {
  await uploaded("a/gone.png", "kept/live.png", "kept/detached.png");
  await it.pipeline.remove("kept/detached.png");
  await it.pipeline.settle();
  expect(await it.renditor.get("kept/detached.png")).toMatchObject({ status: "detached" });

  const keys = ["a/gone.png", "kept/live.png", "kept/detached.png", "never.png"];
  expect(await it.renditor.remove(keys, { wait: true })).toEqual(
    keys.map((key) => ({ key, existed: key !== "never.png" })),
  );
  expect(await it.pipeline.renditionKeys("thumb/")).toEqual([]);
  expect(await it.renditor.getMany(keys)).toEqual(keys.map(() => undefined));
});

test("sweep reports drift, and mends it only when applied", async () => {
  await uploaded("a/lost.png");
  await loseRendition("thumb/a/lost.png.png");
  const drift = [{ kind: "missingRendition", key: "a/lost.png", spec: "thumb" }];
  for (const apply of [false, true]) {
    expect(await it.renditor.sweep({ apply })).toMatchObject({ drift });
    await it.pipeline.settle();
  }
  expect(await it.renditor.sweep()).toMatchObject({ drift: [] });
  expect(await it.pipeline.rendition("thumb/a/lost.png.png")).toBeDefined();
});

test("a client without the deployment's processors makes URLs, but no report that would be wrong", async () => {
  const plain = await connect({ endpoint: it.pipeline.endpoint });
  expect(await plain.url("thumb", "a/b.png")).toMatch(/\/thumb\/a\/b\.png\.png$/);
  await failsWith(plain.sweep(), "badInput", /"thumb" uses a processor/);
  await failsWith(plain.revalidate(), "badInput");
});

test("a client without the deployment's processors takes the deployment's word on stored records", async () => {
  await it.renditor.specs.put([
    { id: "by-id", kind: "rule", source: "custom/id/", process: "thumb", format: "gif" },
    { id: "inline", kind: "rule", source: "custom/inline/", process: { processors: [{ type: "Nothing" }] } },
  ]);
  await it.pipeline.putSpec({ id: "typo", processors: [{ type: "Nothin" }] });
  await it.pipeline.settle();
  const plain = await connect({ endpoint: it.pipeline.endpoint });
  expect((await plain.specs.list()).filter(({ problem }) => problem).map(({ id }) => id)).toEqual(["typo"]);
  expect(await plain.validate(png, { prefix: "custom/id/" })).toMatchObject({ errors: [{ rule: "format" }] });
  expect(await plain.rulesFor("custom/inline/a.png")).toMatchObject({ rules: ["inline"], heldBy: [] });
  expect(await plain.specs.planRemoval("thumb")).toMatchObject([{ sources: ["a/", "kept/"] }]);
  await failsWith(plain.specs.put({ id: "new", processors: [{ type: "Nothing" }] }), "invalidRecord");
  await failsWith(plain.generate({ specs: "typo" }), "badInput", /is invalid/);
  await plain.specs.remove(["typo", "by-id", "inline"]);
});

test("revalidate reports in both directions, and touches originals only when applied", async () => {
  const rules = (one, other) => [
    { id: "one", kind: "rule", source: "judged/1", format: one, onReject: "delete" },
    { id: "other", kind: "rule", source: "judged/2", format: other },
  ];
  await it.renditor.specs.put(rules("png", "gif"));
  await uploaded("judged/1.png", "judged/2.png");
  await it.renditor.specs.put(rules("gif", "png"));
  const report = {
    checked: 2,
    revisions: [
      { key: "judged/1.png", action: "delete" },
      { key: "judged/2.png", action: "accept" },
    ],
  };
  for (const apply of [false, true]) {
    expect(await it.pipeline.originalKeys("judged/")).toHaveLength(2);
    expect(await it.renditor.revalidate({ prefix: "judged/", apply })).toMatchObject(report);
    await it.pipeline.settle();
  }
  expect(await it.pipeline.originalKeys("judged/")).toEqual(["judged/2.png"]);
  expect(await it.renditor.get("judged/2.png")).toMatchObject({ status: "ready" });
});

describe("redrive", () => {
  const bury = (queue, message) =>
    it.pipeline.sqs.send(
      new SendMessageCommand({
        QueueUrl: it.pipeline.deployment[`${queue}DeadLettersUrl`],
        MessageBody: JSON.stringify(message),
      }),
    );
  const nonZero = (rows, name) =>
    Object.fromEntries(rows.filter((row) => row[name]).map((row) => [row.queue, row[name]]));

  test("moves dead letters back, and answers the stream's with a walk over every key", async () => {
    await uploaded("a/retry.png");
    await loseRendition("thumb/a/retry.png.png");
    for (let count = 0; count < 12; count++) await bury("backfill", { key: "a/retry.png", verify: true });
    await bury("specs", { DDBStreamBatchInfo: { batchSize: 1 } });
    expect(nonZero(await it.renditor.queues(), "deadLetters")).toEqual({ backfill: 12, specs: 1 });

    expect(nonZero(await it.renditor.redrive(), "moved")).toEqual({ backfill: 12, specs: 1 });
    await it.pipeline.settle();
    expect(it.pipeline.deadLetters()).toEqual([]);
    expect(await it.pipeline.rendition("thumb/a/retry.png.png")).toBeDefined();
    expect(await it.renditor.jobs.get("spec:_all")).toMatchObject({
      status: "done",
      listed: (await it.pipeline.originalKeys()).length + (await it.pipeline.records()).length,
    });
    expect(await it.renditor.jobs.get("access:_all")).toMatchObject({ status: "done" });
  });

  test("keeps a letter that it could not send", async () => {
    await bury("created", { key: "a/retry.png" });
    const denial = { status: 400, body: JSON.stringify({ __type: "AccessDeniedException", message: "No" }) };
    await using wire = await clientThrough(it.pipeline, ({ operation }) =>
      operation === "SendMessage" ? denial : undefined,
    );
    await failsWith(wire.renditor.redrive(), "denied");
    expect(it.pipeline.deadLetters()).toHaveLength(1);
  });
});
