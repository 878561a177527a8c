/** Uses the client library as the holder of each grant would, and holds its calls against that grant. */
import { Readable } from "node:stream";
import { SendMessageCommand } from "@aws-sdk/client-sqs";
import { Duration } from "aws-cdk-lib";
import { AccountRootPrincipal, Role } from "aws-cdk-lib/aws-iam";
import { afterAll, beforeAll, expect, test } from "vitest";
import { connect } from "../../client/library/index.ts";
import { FUNCTIONS } from "../../infra/wiring.ts";
import { describeCall } from "../support/calls.ts";
import { flatCard } from "../support/pictures.ts";
import { startPipeline } from "../support/pipeline.ts";
import { arnFor, bind } from "./lambda/binding.ts";
import { rightsFor } from "./lambda/rights.ts";
import { templateOf, usersStack } from "./synthesis.ts";

const card = await flatCard();
const read = async (url) => expect((await fetch(url).then((response) => response.blob())).type).toBe("image/png");

const USES = {
  async grantUpload(client) {
    await client.validate(card, { key: "new.png" });
    await client.waitFor(await client.upload(card, { key: "new.png" }));
    await client.upload(card, { key: "new.png", ifExists: "rename" });
    const large = Readable.from([card, Buffer.alloc(20 * 2 ** 20)]);
    await client.upload(large, { key: "large.png" });
    const { url, fields } = await client.presignUpload({ key: "form.png" });
    const body = new FormData();
    for (const entry of Object.entries({ ...fields, file: new Blob([card]) })) body.append(...entry);
    expect((await fetch(url, { method: "POST", body })).ok).toBe(true);
    await read(await client.signedOriginalUrl("new.png"));
    await client.waitFor(await client.upload(card, { key: "staged.png", staged: true }));
    await client.edit("staged.png", { rotate: 90 });
    await client.move("staged.png", "new.png", { ifExists: "overwrite" });
    await client.remove(["new.png", "large.png"], { wait: true });
    const [, { version }] = await client.history("new.png");
    await read(await client.signedOriginalUrl("new.png", { version }));
    await client.restore("new.png");
    await client.restoreAll({ prefix: "new", before: new Date() });
  },

  async grantRead(client) {
    await Promise.all([client.get("a.png"), client.getMany(["a.png"]), client.rulesFor("a.png")]);
    await Promise.all([
      client.list(),
      client.list({ status: "ready" }),
      client.list({ status: "deleted" }),
      client.specs.list(),
    ]);
    await Promise.all([client.picture("thumb", "a.png"), client.thumbnailUrl("a.png", "10x10")]);
    await read(await client.signedUrl("thumb", "a.png"));
    await read(await client.url("secret", "a.png"));
  },

  async grantManageSpecs({ specs, jobs }) {
    const draft = { id: "draft", format: "webp" };
    await Promise.all([specs.check(draft), specs.plan(draft), specs.preview(draft, "a.png")]);
    await specs.plan({ id: "secret", access: "public" });
    await specs.put(draft);
    await p.settle();
    await Promise.all([jobs.get("spec:draft"), jobs.list(), specs.get("draft"), specs.planRemoval("draft")]);
    await specs.remove("draft");
  },

  async grantOperate(client) {
    await client.jobs.wait(await client.generate({ force: true }));
    await p.putSpec({ id: "no-png", kind: "rule", format: "gif" });
    await p.settle();
    await client.revalidate({ apply: true });
    await p.upload("stray.png", card);
    await p.settle();
    await client.retry("stray.png");
    await client.sweep({ apply: true });
    await client.remove("stray.png", { wait: true });
    for (const [name, QueueUrl] of Object.entries(p.deployment)) {
      const MessageBody = JSON.stringify({ key: "a.png" });
      if (/(?<!review)DeadLettersUrl$/.test(name)) await p.sqs.send(new SendMessageCommand({ QueueUrl, MessageBody }));
    }
    await Promise.all([client.queues(), client.jobs.list(), client.list({ status: "failed" })]);
    await client.redrive();
    expect(p.deadLetters()).toEqual([]);
    await p.deleteSpec("no-png");
  },

  async grantReview(client) {
    await p.putSpec({ id: "reviewed", kind: "rule", source: "reviewed/", review: true });
    for (const key of ["reviewed/a", ".renditor/staged/reviewed/b"]) await p.upload(key, card);
    await p.settle();
    await client.list({ status: "pending" });
    await client.signedOriginalUrl("reviewed/a").then(fetch);
    await client.approve("reviewed/a");
    await client.reject("reviewed/b", { reason: "No." });
  },

  async grantErase(client) {
    await p.putSpec({ id: "erased", kind: "rule", source: "erased/", process: {}, onReject: "quarantine" });
    for (const [key, body] of Object.entries({ a: card, b: card, c: "text" })) await p.upload(`erased/${key}`, body);
    await p.settle();
    for (const scope of ["erased/a", { prefix: "erased/" }]) {
      for (const dryRun of [true, false]) await client.erase(scope, { dryRun });
    }
  },
};

const calls = [];
let p;
let rightsOf;

beforeAll(async () => {
  p = await startPipeline({
    skipWaits: true,
    history: true,
    onRequest: (request) => calls.push(describeCall(request)),
  });
  await p.putSpec({ id: "thumb" });
  await p.putSpec({ id: "secret", access: "private" });
  await p.upload("a.png", card);
  await p.settle();

  const { stack, renditor } = usersStack({ cdn: true, history: Duration.days(30) });
  for (const grant of Object.keys(USES)) {
    renditor[grant](new Role(stack, grant, { assumedBy: new AccountRootPrincipal() })).assertSuccess();
  }
  const template = templateOf(stack);
  rightsOf = (grant) => bind(template, p.deployment).rightsOf(template.one("IAM::Role", grant).id);
});
afterAll(() => p.close());

test.each(Object.keys(USES))("%s allows every call of the methods that it is for", async (grant) => {
  calls.length = 0;
  await USES[grant](await connect({ endpoint: p.endpoint, credentials: { accessKeyId: grant, secretAccessKey: "-" } }));
  // A presigned request names no caller in its headers, and acts with the rights of its signer.
  const others = [...Object.keys(FUNCTIONS), p.aws.credentials.accessKeyId];
  const needed = new Set(calls.filter((call) => !others.includes(call.function)).flatMap(rightsFor));
  expect(needed.size).toBeGreaterThan(3);
  expect([...needed].filter((right) => !rightsOf(grant).includes(right))).toEqual([]);
  expect(rightsOf(grant)).toContain("cloudformation:DescribeStacks AWS::StackId");
});

test("grantRead reaches no original, and writes nothing", () => {
  expect(rightsOf("grantRead")).not.toContain(`s3:GetObject ${arnFor(p.deployment.uploadsBucket)}/*`);
  expect(rightsOf("grantRead").filter((right) => !/:(Get|BatchGet|List|Scan|Describe)/.test(right))).toEqual([]);
});

test.each([
  ["delete a version", /^s3:DeleteObject(Version|\*)/, "grantErase"],
  ["decide", /^sqs:SendMessage .*review$/i, "grantReview"],
])("one grant alone can %s", (_, right, grant) => {
  expect(Object.keys(USES).filter((name) => rightsOf(name).some((one) => right.test(one)))).toEqual([grant]);
});
