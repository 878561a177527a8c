import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { DeleteObjectCommand } from "@aws-sdk/client-s3";
import { SendMessageCommand } from "@aws-sdk/client-sqs";
import { afterEach, beforeEach, expect, onTestFinished, test } from "vitest";
import { flatCard, lookAt, quadrantCard, RED } from "../../support/pictures.ts";
import { startPipeline } from "../../support/pipeline.ts";
import { BIN, fit, folderWith, hasScript, launch, ROOT, renditor, start } from "./run.ts";

const card = await quadrantCard();
const small = await flatCard(RED, { width: 8, height: 8 });
const WIDE_ONLY = { id: "wide", kind: "rule", dimensions: { w: { gte: 100 } } };

let pipeline;
beforeEach(async () => {
  pipeline = await startPipeline({ skipWaits: true, allowPrivateUrls: true });
});
afterEach(() => pipeline.close());

const cli = (args, options) => renditor([...args, "--endpoint", pipeline.endpoint], options);

async function given(records, uploads = {}) {
  for (const record of records) await pipeline.putSpec(record);
  for (const [key, bytes] of Object.entries(uploads)) await pipeline.upload(key, bytes);
  await pipeline.settle();
}

test("specs put shows the change, writes it unless it is a dry run, and can wait for the images", async () => {
  await given([fit("thumb", 60), WIDE_ONLY], { "a.png": card });
  const input = JSON.stringify([fit("thumb", 30), WIDE_ONLY]);
  const dry = await cli(["specs", "put", "-", "--dry-run"], { input });
  expect(dry.stdout).toMatch(
    /update +spec thumb +\(affects 1 stored image\)\n +- processors: .*60.*\n +\+ processors: .*30.*\n +1 image has files re-rendered, at the same URLs.\nunchanged +rule wide/,
  );
  expect((await pipeline.entry("thumb")).processors[0].width).toBe(60);

  const real = await cli(["specs", "put", "-", "--wait", "--json"], { input });
  expect(real.json()).toMatchObject({
    written: true,
    changes: [{ id: "thumb", action: "update" }, { action: "unchanged" }],
  });
  expect((await lookAt((await pipeline.rendition("thumb/a.png.png")).body)).width).toBe(30);

  expect((await cli(["specs", "rm", "thumb", "--wait"])).status).toBe(0);
  expect(await pipeline.renditionKeys()).toEqual([]);
});

test("specs check and put show warnings, and still succeed", async () => {
  await given([], { "gallery/a.png": card });
  const cwd = folderWith({ "a.yaml": "id: r\nkind: rule\nsource: galery/\nsize:\n  lt: 5000000\n" });
  expect(await cli(["specs", "check", "a.yaml"], { cwd })).toMatchObject({
    status: 0,
    stdout: "1 record checked: no errors, 1 warning.\n",
    stderr: expect.stringMatching(/^Warning: a.yaml:5: r: size.lt: 5000000 is in KB/),
  });
  expect((await cli(["specs", "check", "a.yaml", "--json"], { cwd })).json()).toMatchObject({
    valid: true,
    warnings: [{ line: 5, field: "size.lt" }],
  });
  for (const flags of [["--dry-run"], []]) {
    expect(await cli(["specs", "put", "a.yaml", ...flags], { cwd })).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Warning: size.lt: .*\n +Warning: source: .*did you mean "gallery\/"\?/),
    });
  }
  expect(await pipeline.entry("r")).toBeDefined();
});

test("specs put writes nothing if any record is invalid", async () => {
  const cwd = folderWith({ "good.json": fit("good", 9), "bad.yaml": "id: bad\nformat: jepg\n" });
  expect(await cli(["specs", "put", "good.json", "bad.yaml"], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^bad.yaml:2: bad: format: .*did you mean "jpeg"\?\n.*\nNothing was written/),
  });
  expect(await pipeline.entry("good")).toBeUndefined();
});

test("what specs get and list print can be put back unchanged", async () => {
  await given([
    fit("a", 9, { source: new Set(["x/", "y/"]), description: "yes: #1\n\u202e\x9b \\n" }),
    fit("b", 9, { description: "\u202e" }),
  ]);
  for (const args of [
    ["get", "a"],
    ["get", "b"],
    ["list", "--json"],
  ]) {
    const { stdout: input } = await cli(["specs", ...args]);
    expect((await cli(["specs", "put", "-"], { input })).stdout).toMatch(/Nothing to change/);
  }
});

test("specs list shows what each record does, or its problem", async () => {
  await given([fit("thumb", 60, { source: "avatars/" }), { id: "typo", fromat: "png" }]);
  expect((await cli(["specs", "list"])).stdout).toMatch(
    /thumb +spec +avatars\/ +ResizeToFit 60x; format png\ntypo +spec +\(every key\) +INVALID: fromat/,
  );
  expect(await cli(["specs", "get", "thum"])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/no record "thum"/),
  });
});

test("a spec with a processor of the user's own needs --processors", async () => {
  const put = (...args) => cli(["specs", "put", "examples/processors.json", ...args], { cwd: ROOT });
  expect(await put()).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/"Pixelate" is not a processor.*--processors/s),
  });
  expect((await put("--processors", join(ROOT, "examples/processors.ts"))).status).toBe(0);
  expect(await pipeline.entry("teaser")).toBeDefined();
});

test("upload takes files, folders and URLs, and gives each one's verdict", async () => {
  const server = createServer((_, response) => response.end(card)).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  await given([fit("thumb", 60), { ...WIDE_ONLY, fetchUrls: true }]);
  const cwd = folderWith({ "in/sub/{name}.png": card, "small.png": small });
  const url = `http://127.0.0.1:${server.address().port}/far.png?token=secret`;
  const result = await cli(
    ["upload", "in", "small.png", "absent.png", url, "--to", "up", "--wait", "--json", "--metadata", "w=1"],
    { cwd },
  );
  expect(
    result
      .lines()
      .map(({ id, status }) => `${id} ${status}`)
      .sort(),
  ).toEqual(["up/absent.png failed", "up/far.png ready", "up/small.png rejected", "up/sub/{name}.png ready"]);
  expect(result.status).toBe(1);
  expect(result.stdout + result.stderr).not.toContain("secret");
  expect(await pipeline.original("up/sub/{name}.png")).toMatchObject({ body: card, metadata: { w: "1" } });
});

test("upload --key names files by a template, and lets no file of the run replace another", async () => {
  const cwd = folderWith({ "in/Day 1/Café {1}.JPG": card, "in/My Dog.png": card, "in/my_dog.png": small });
  const upload = (...args) => cli(["upload", "in", "--key", "{slug}.{ext}", ...args], { cwd });
  expect(await upload("--to", "a")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("Another file of this upload has the key a/my-dog.png"),
  });
  expect(await pipeline.originalKeys()).toEqual(["a/Day 1/cafe-1.png", "a/my-dog.png"]);

  expect((await upload("--to", "b", "--if-exists", "rename")).status).toBe(0);
  expect(await pipeline.originalKeys("b/my-dog")).toHaveLength(2);
  for (const template of ["{slugg}", "{id}.png", ""]) expect((await upload("--key", template)).status).toBe(2);
});

test("upload --key says once that a rejected file has replaced the object, where it may have", async () => {
  await given([WIDE_ONLY], { "avatars/42": card });
  const cwd = folderWith({ "a.png": small, "b.png": small, "good.png": card });
  const hints = async (...args) => {
    const { stdout } = await cli(["upload", "--wait", ...args], { cwd });
    return stdout.split("even if it is rejected. Use --staged").length - 1;
  };
  expect(await hints("a.png", "--key", "avatars/42")).toBe(1);
  expect((await pipeline.original("avatars/42")).body).toEqual(small);
  expect(
    await Promise.all([
      hints("a.png", "b.png", "--key", "both/{name}"),
      hints("a.png"),
      hints("good.png", "--key", "good"),
      hints("a.png", "--key", "staged", "--staged"),
      hints("a.png", "--key", "json", "--json"),
      hints("a.png", "--key", "new", "--if-exists", "fail"),
      hints("a.png", "--key", "{uuid}"),
    ]),
  ).toEqual([1, 0, 0, 0, 0, 0, 0]);
});

test("upload and status say why an image has no renditions", async () => {
  await given([fit("thumb", 60, { source: "avatars/" })]);
  const { stdout } = await cli(["upload", "a.png", "--wait"], { cwd: folderWith({ "a.png": card }) });
  expect(stdout).toMatch(/no spec's source matches this key, or .* on first request\.\n.*use --to or --key\./);
  expect((await cli(["status", "a.png"])).stdout).toMatch(/no spec's source matches .* on first request\.\n$/);
});

test("upload points to --key or --to if the last path looks like a destination", async () => {
  const cwd = folderWith({ "a.png": card });
  const upload = (...args) => cli(["upload", ...args], { cwd });
  expect(await upload("a.png", "avatars/45")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("no such file or folder. To upload to that key, use --key avatars/45."),
  });
  expect(await pipeline.originalKeys()).toEqual(["a.png"]);
  expect((await upload("a.png", "avatars/")).stdout).toContain("To upload to that folder, use --to avatars/.");
  const others = [["absent"], ["absent", "a.png"], ["a.png", "absent", "--to", "b"], ["a.png", "absent", "--key", "c"]];
  for (const { stdout } of await Promise.all(others.map((args) => upload(...args)))) {
    expect(stdout).toContain("absent: there is no such file or folder.\n");
  }
});

test("status shows one image or a list, and url gives an address that serves it", async () => {
  await given([fit("thumb", 60, { widths: [30] }), WIDE_ONLY], { "a +1.png": card, "b.png": small });
  expect(await cli(["status", "a +1.png"])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/thumb\/a \+1.png.png +60x40/),
  });
  expect(await cli(["status", "b.png"])).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/rejected.*\n.*8px/),
  });
  expect((await cli(["status", "--status", "rejected", "--json"])).json()).toMatchObject({
    images: [{ id: "b.png" }],
    more: false,
  });
  expect((await cli(["status", "--limit", "1"])).stdout).toMatch(
    /^KEY +STATUS.*\na \+1.png +ready +png +120x80 .*\n\nThere are more/,
  );

  const { stdout: url } = await cli(["url", "thumb", "a +1.png", "--width", "30"]);
  expect((await lookAt(Buffer.from(await (await fetch(url)).arrayBuffer()))).width).toBe(30);
});

test("url warns of an address that has nothing to serve", async () => {
  await given([fit("thumb", 60, { source: "a/" })]);
  expect(await cli(["url", "thumb", "b/1.png"])).toMatchObject({
    status: 0,
    stdout: `${pipeline.deployment.cdnUrl}/thumb/b/1.png.png\n`,
    stderr: expect.stringMatching(/doesn't match this key/),
  });
});

test("keys and messages can't act on a terminal, and JSON still holds them exactly", async () => {
  const key = "a\x1b[2J\u202e\x9b\n.png";
  await given([{ ...WIDE_ONLY, dimensions: { eq: [1, 1], err: "\x1b]0;title\x07" } }], { [key]: card });
  const [table, json] = [await cli(["status"]), await cli(["status", key, "--json"])];
  expect(table.stdout).toContain("a\\u001b[2J\\u202e\\u009b\\n.png  rejected");
  expect((table.stdout + json.stdout).replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
  expect(json.json().id).toBe(key);
});

test("rm erases an image even where cleanup is off, and says which keys it didn't find", async () => {
  await given([fit("thumb", 60), { id: "keep", kind: "rule", cleanup: false }], { "a.png": card });
  expect(await cli(["rm", "a.png", "b.png"])).toMatchObject({
    status: 1,
    stdout: "removed  a.png  (this can't be undone)\n",
    stderr: expect.stringContaining('"b.png"'),
  });
  expect([await pipeline.originalKeys(), await pipeline.renditionKeys(), await pipeline.records()]).toEqual([
    [],
    [],
    [],
  ]);
});

test("generate renders the on-demand specs and keys that it is asked for", async () => {
  await given(
    ["a:1", "b:1"].map((id) => fit(id, 9, { strategy: "onDemand" })),
    { "x/1.png": card, "y/1.png": card },
  );
  expect((await cli(["generate", "a:*", "--source", "x/", "--json"])).json()).toMatchObject({
    status: "done",
    done: 1,
  });
  expect(await pipeline.renditionKeys()).toEqual(["a:1/x/1.png.png"]);
});

test("sweep reports a lost rendition, and mends it only with --apply", async () => {
  await given([fit("thumb", 60)], { "a.png": card });
  await pipeline.s3.send(
    new DeleteObjectCommand({ Bucket: pipeline.deployment.renditionsBucket, Key: "thumb/a.png.png" }),
  );
  expect((await cli(["sweep"])).stdout).toMatch(/missing rendition +a.png +thumb\n.*Nothing was changed/);
  await pipeline.settle();
  expect(await pipeline.renditionKeys()).toEqual([]);
  expect((await cli(["sweep", "--apply", "--json"])).json()).toMatchObject({
    applied: true,
    drift: [{ key: "a.png" }],
  });
  await pipeline.settle();
  expect(await pipeline.renditionKeys()).toEqual(["thumb/a.png.png"]);
});

test("revalidate reports what a new rule would do, and acts only with --apply", async () => {
  await given([], { "a.png": card, "b.png": small });
  await given([{ ...WIDE_ONLY, onReject: "delete" }]);
  expect((await cli(["revalidate"])).stdout).toMatch(/b.png +ready +delete .*\nChecked 2 images: 1 to delete/);
  await pipeline.settle();
  expect(await pipeline.originalKeys()).toEqual(["a.png", "b.png"]);
  await cli(["revalidate", "--apply"]);
  await pipeline.settle();
  expect(await pipeline.originalKeys()).toEqual(["a.png"]);
});

test("status tells of dead letters, and redrive sends them back", async () => {
  await pipeline.sqs.send(
    new SendMessageCommand({ QueueUrl: pipeline.deployment.createdDeadLettersUrl, MessageBody: '{"key":"a.png"}' }),
  );
  expect((await cli(["status"])).stdout).toMatch(/Queue created: 1 dead letter/);
  expect((await cli(["redrive"])).stdout).toBe("Queue created: 1 dead letter sent back.\n");
  expect(pipeline.deadLetters()).toEqual([]);
});

test("console serves until it is stopped", async () => {
  const { child, until, ended } = start(["console", "--json", "--endpoint", pipeline.endpoint]);
  const { consoleUrl } = JSON.parse(await until(/\n/));
  expect((await fetch(consoleUrl, { redirect: "manual" })).status).toBeLessThan(400);
  child.kill("SIGINT");
  expect((await ended).status).toBe(0);
});

test("upload --staged leaves a good image in place of a rejected one, and status doesn't count it", async () => {
  await given([WIDE_ONLY, { id: "broken", kind: "rule", source: "held/", size: "big" }], { "a.png": card });
  const cwd = folderWith({ "a.png": small });
  expect(await cli(["upload", "a.png", "--staged", "--wait"], { cwd })).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("This upload is staged, and has not changed a.png."),
  });
  expect((await pipeline.original("a.png")).body).toEqual(card);

  expect((await cli(["upload", "a.png", "--staged", "--to", "held"], { cwd })).stdout).toMatch(/^staged +held\/a.png/);
  await pipeline.settle();
  expect((await cli(["status", "--json"])).json()).toMatchObject({ images: [{ id: "a.png" }], staged: 1 });
});

test("mv renames an image, and replaces another only when told to", async () => {
  await given([fit("thumb", 60)], { "a.png": card, "b.png": small });
  expect(await cli(["mv", "a.png", "b.png"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--if-exists"),
  });
  const moved = await cli(["mv", "a.png", "b.png", "--if-exists", "overwrite", "--json"]);
  expect(moved.json()).toMatchObject({ id: "b.png", status: "ready", width: 120 });
  expect(await pipeline.originalKeys()).toEqual(["b.png"]);
});

test.skipIf(!hasScript)("on a terminal, an edit that deletes files asks first, unless --yes is given", async () => {
  await given([fit("one", 60, { source: "gallery/" }), fit("two", 60)], { "gallery/a.png": card });
  const cwd = folderWith({ "typo.json": fit("one", 60, { source: "galery/" }) });
  const onTerminal = (args, input) =>
    launch("script", ["-qec", `"${process.execPath}" "${BIN}" ${args} --endpoint ${pipeline.endpoint}`, "typescript"], {
      cwd,
      input,
    }).ended;

  expect(await onTerminal("specs put typo.json", "\n")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/1 image loses files. The URLs of those files will stop working.*\[y\/N\]/s),
  });
  expect((await pipeline.entry("one")).source).toBe("gallery/");
  expect((await onTerminal("specs put typo.json", "y\n")).status).toBe(0);
  expect((await onTerminal("specs rm two --yes")).stdout).not.toContain("[y/N]");
  await pipeline.settle();
  expect(await pipeline.renditionKeys()).toEqual([]);
});

test("status warns once the specs table is large enough to limit uploads", async () => {
  const wordy = (id) => ({ id, source: [], description: "a".repeat(1000) });
  await given([wordy("first")]);
  expect((await cli(["status", "--json"])).json().warnings).toEqual([]);
  await given(Array.from({ length: 75 }, (_, at) => wordy(`s${at}`)));
  expect((await cli(["status"])).stdout).toMatch(/Warning: The specs table .* about 150 images a second/);
});

test("upload refuses a second URL that would take the first one's key", async () => {
  const urls = ["http://127.0.0.1:9/101/large.jpg", "http://127.0.0.1:9/102/large.jpg"];
  const { status, stdout } = await cli(["upload", ...urls]);
  expect(stdout).toContain("Another file of this upload has the key large.jpg. Use --if-exists rename");
  expect(status).toBe(1);
  expect((await cli(["upload", ...urls, "--to", "both", "--if-exists", "rename"])).stdout).toContain("2 uploaded.");
  expect(await pipeline.originalKeys("both/")).toHaveLength(2);
});

test.skipIf(!hasScript)("on a terminal, revalidate --apply says what it will delete, by type, and asks", async () => {
  await given([], { "a.png": card, "a.pdf": "%PDF-1.4", "b.pdf": "%PDF-1.5", "c.mp4": "film" });
  await given([{ id: "strict", kind: "rule", onReject: "delete" }]);
  const command = `"${process.execPath}" "${BIN}" revalidate --apply --endpoint ${pipeline.endpoint}`;
  const answer = (input) => launch("script", ["-qec", command, "typescript"], { cwd: folderWith(), input }).ended;

  expect(await answer("\n")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("delete 3 files (2 pdf, 1 mp4)? [y/N]"),
  });
  await pipeline.settle();
  expect(await pipeline.originalKeys()).toHaveLength(4);
  expect((await answer("y\n")).status).toBe(0);
  await pipeline.settle();
  expect(await pipeline.originalKeys()).toEqual(["a.png"]);
});

test("specs put --wait says when the spec failed for the stored images", async () => {
  await given([], { "a.png": card });
  const input = JSON.stringify({ id: "marked", processors: [{ type: "Watermark", image: "missing.png" }] });
  const { stdout } = await cli(["specs", "put", "-", "--wait"], { input });
  expect(stdout).toMatch(/marked failed for 1 image, such as a\.png: .*missing\.png/);
  expect(stdout).not.toMatch(/up to date/);
});
