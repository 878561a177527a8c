import { DeleteItemCommand } from "@aws-sdk/client-dynamodb";
import { CreateQueueCommand } from "@aws-sdk/client-sqs";
import { describe, expect, test } from "vitest";
import { connect } from "../../client/library/index.ts";
import { clientThrough, failsWith, ODD_KEYS } from "../client/connected.ts";
import { BLUE, flatCard, GREEN, RED } from "../support/pictures.ts";
import { clientWith, pipelineWithSlowQueue, rule, THUMB } from "../support/stories.ts";

const [red, blue, green] = [await flatCard(), await flatCard(BLUE), await flatCard(GREEN)];
const jpeg = await flatCard(RED, { format: "jpeg" });
const RECORDS = [
  THUMB,
  { id: "secret", access: "private", namer: "hash" },
  rule({ format: "png", onReject: "quarantine" }),
  { id: "masters", kind: "rule", source: "s/*/master", process: { format: "webp" } },
  { id: "kept", kind: "rule", source: "s/*/detached", cleanup: false },
  { id: "reviewed", kind: "rule", source: "s/*/pending", review: true },
];

/** Every kind of thing that an image can leave behind. */
async function addSeller(p, folder) {
  await p.upload(`${folder}plain`, red);
  await p.upload(`${folder}master`, red);
  await p.upload(`${folder}detached`, green);
  await p.upload(`${folder}refused`, jpeg);
  await p.upload(`.renditor/staged/${folder}pending`, blue);
  await p.settle();
  await p.upload(`${folder}master`, blue);
  await p.upload(`.renditor/staged/${folder}plain`, jpeg);
  await p.remove(`${folder}detached`);
  await p.settle();
  await (await fetch(await p.renditor.thumbnailUrl(`${folder}plain`, "10x10"))).arrayBuffer();
  await p.settle();
  return ["plain", "master", "detached", "refused", "pending"].map((name) => folder + name);
}

async function everything(p) {
  const lists = await Promise.all([
    p.versions(),
    p.quarantinedKeys(),
    p.renditionKeys(),
    p.privateKeys(),
    p.records().then((records) => records.map(({ id }) => id)),
    p.hashes().then((entries) => entries.map(({ key }) => key)),
  ]);
  return lists.flat().sort();
}

describe.each([true, false])("with history: %s", (history) => {
  test.each([
    ["keys", (keys) => keys],
    ["a prefix", () => ({ prefix: "s/7/" })],
  ])("erasing %s leaves nothing of them, and all of the others", async (_name, scopeOf) => {
    const p = await clientWith(RECORDS, { history });
    await addSeller(p, "s/70/");
    const others = await everything(p);
    const scope = scopeOf(await addSeller(p, "s/7/"));

    const { remaining: _, ...counted } = await p.renditor.erase(scope, { dryRun: true });
    const { remaining, ...counts } = await p.renditor.erase(scope);
    await p.settle();
    expect(await everything(p)).toEqual(others);
    expect(counts).toMatchObject({ originals: 2, versions: history ? 5 : 0, quarantined: 2, renditions: 7, hashes: 2 });
    expect(counts).toEqual(counted);
    expect(remaining.join("\n")).toMatch(/CDN may serve .* until 20.*\n.*Browsers.*\n.*backups .* until 20/);

    const again = await p.renditor.erase(scope);
    expect(Object.values(again).filter((count) => count > 0)).toEqual([]);
  });
});

test("odd keys are erased, and a key is no prefix", async () => {
  const p = await clientWith([THUMB], { history: true });
  await p.add(`${ODD_KEYS[0]}.bak`, red);
  const others = await everything(p);
  for (const key of ODD_KEYS) await p.add(key, red);
  await p.renditor.erase(ODD_KEYS);
  await p.settle();
  expect(await everything(p)).toEqual(others);
  await failsWith(p.renditor.restore(ODD_KEYS[0]), "notFound", /was erased/);
});

test("subscribers are told", async () => {
  const p = await clientWith([THUMB]);
  await p.add("a.png", red);
  await p.renditor.erase("a.png");
  await p.settle();
  expect(p.events().map(({ type }) => type)).toEqual(["image.ready", "cleanup.started", "cleanup.finished"]);
});

test("nothing that was queued brings an image back", async () => {
  const p = await pipelineWithSlowQueue(RECORDS, { history: true });
  const late = await p.keepingEvents(async () => {
    await p.upload("a.png", red);
    await p.upload(".renditor/staged/a.png", blue);
  });
  await (await connect({ endpoint: p.endpoint })).erase("a.png");
  for (const message of late) await p.tell("created", message);
  await p.tell("backfill", { key: "a.png" });
  expect(await everything(p)).toEqual([]);
});

test("an erasure that is cut off at any write is finished by the next", async () => {
  const p = await clientWith(RECORDS, { history: true, skipWaits: true });
  for (let allowed = 0, isWhole = false; !isWhole; allowed++) {
    await p.add("s/7/master", red);
    let writes = 0;
    const isWrite = ({ operation }) => /^(Delete|Put|Update)/.test(operation);
    await using cut = await clientThrough(p, (call) =>
      isWrite(call) && writes++ === allowed ? { status: 400, body: "{}" } : undefined,
    );
    await cut.renditor.erase("s/7/master").catch(() => {});
    isWhole = writes <= allowed;
    await p.settle();
    await p.renditor.erase("s/7/master");
    await p.settle();
    expect(await everything(p), `after write ${allowed}`).toEqual([]);
  }
});

test("a locked version is hidden, and the receipt says until when it stays", async () => {
  const p = await clientWith([THUMB], { history: true });
  await p.add("a.png", red);
  await p.add("a.png", blue);
  const { version } = (await p.renditor.history("a.png"))[1];
  await using locked = await clientThrough(p, async ({ operation, versionId }, forward) => {
    if (versionId !== version) return undefined;
    if (operation === "DeleteObject") return { status: 403, body: "<Error><Code>AccessDenied</Code></Error>" };
    const reply = await forward();
    return { ...reply, headers: { ...reply.headers, "x-amz-object-lock-retain-until-date": "2031-01-02T00:00:00Z" } };
  });
  const { remaining } = await locked.renditor.erase("a.png");
  await p.settle();
  expect(remaining[0]).toMatch(/Object Lock keeps 1 version.* until 2031-01-02/);
  expect(await everything(p)).toEqual(["a.png", "a.png (deleted)"]);
});

test("under purgeCdn, the files are purged", async () => {
  const p = await clientWith([THUMB]);
  await p.add("a.png", red);
  const { QueueUrl: purgeQueueUrl } = await p.sqs.send(new CreateQueueCommand({ QueueName: "purge" }));
  const renditor = await connect({ endpoint: p.endpoint, deployment: { ...p.deployment, purgeQueueUrl } });
  expect((await renditor.erase("a.png")).remaining[0]).toMatch(/until the purge/);
  expect(p.queues.peek(purgeQueueUrl).join()).toContain("thumb/a.png.jpg");
});

test.each([{ prefix: "" }, { prefix: " " }, {}, undefined, [""]])("the scope %j is refused", async (scope) => {
  const p = await clientWith([]);
  await p.add("a.png", red);
  await failsWith(p.renditor.erase(scope), "badInput");
  expect(await p.originalKeys()).toEqual(["a.png"]);
});

test("remove says that a quarantined copy stays", async () => {
  const p = await clientWith(RECORDS);
  await p.add("a.png", jpeg);
  expect(await p.renditor.remove("a.png")).toEqual([{ key: "a.png", existed: true, quarantined: true }]);
});

test("a key outside uploadPrefixes is refused, and nothing is erased", async () => {
  const p = await clientWith([]);
  await p.add("photos/a", red);
  await p.add("invoices/1", "text");
  await p.dynamo.send(new DeleteItemCommand({ TableName: p.deployment.imagesTable, Key: { id: { S: "invoices/1" } } }));
  const renditor = await connect({
    endpoint: p.endpoint,
    deployment: { ...p.deployment, uploadPrefixes: ["photos/"] },
  });
  await failsWith(renditor.erase(["photos/a", "invoices/1"]), "badInput", /outside this deployment's uploadPrefixes/);
  await renditor.erase({ prefix: "invoices/" });
  expect(await p.originalKeys()).toEqual(["invoices/1", "photos/a"]);
});

test("a version that is written during the erasure goes too", async () => {
  const p = await clientWith([THUMB], { history: true, virtualTime: false });
  await p.add("a.png", red);
  let isEdited = false;
  await using slow = await clientThrough(p, async ({ operation, versionId }) => {
    if (operation !== "DeleteObject" || !versionId || isEdited) return;
    isEdited = true;
    await p.copy("a.png", "a.png", { metadata: { title: "Late" } });
  });
  await slow.renditor.erase("a.png");
  await p.settle();
  expect(await everything(p)).toEqual([]);
});

test("the receipt of an image that was deleted earlier still tells of caches", async () => {
  const p = await clientWith([THUMB], { history: true });
  await p.add("a.png", red);
  await p.discard("a.png");
  expect((await p.renditor.erase("a.png")).remaining[0]).toMatch(/^The CDN may serve/);
});
