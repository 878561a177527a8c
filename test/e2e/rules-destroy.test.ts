/** A rule destroys only what Renditor has understood, and nothing that it needs. */
import { describe, expect, test } from "vitest";
import { connect } from "../../client/library/index.ts";
import { paintFrames } from "../imaging/harness.ts";
import { BLUE, flatCard, RED } from "../support/pictures.ts";
import { pipelineWith, rule, THUMB } from "../support/stories.ts";
import { startWebServer } from "../support/web-server.ts";

const card = await flatCard();
const STAR = '<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"><circle cx="4" cy="4" r="3"/></svg>';
const marked = (image) => ({ id: "marked", source: "photos/", processors: [{ type: "Watermark", image }] });

test("process keeps a TIFF of three pages whole, and says so", async () => {
  const pages = await paintFrames(8, 8, 3, (_x, _y, page) => (page % 2 ? RED : BLUE))
    .tiff()
    .toBuffer();
  const pipeline = await pipelineWith([THUMB, rule({ process: { format: "jpeg" } })]);
  const record = await pipeline.add("scan.tiff", pages);
  expect((await pipeline.original("scan.tiff")).body).toEqual(pages);
  expect(record).toMatchObject({ status: "ready", errors: [{ message: expect.stringContaining("several pictures") }] });
  expect(record.renditions).toHaveLength(1);
});

describe.each([
  ["a spec", marked],
  ["an invalid spec", (image) => ({ ...marked(image), fromat: "png" })],
  [
    "a rule's process",
    (image) => rule({ id: "marked", source: "photos/", process: { processors: marked(image).processors } }),
  ],
])("a file that %s reads", (_, readerOf) => {
  test("is not processed", async () => {
    const pipeline = await pipelineWith([readerOf("marks/logo.png"), rule({ process: { format: "jpeg" } })]);
    const { warnings } = await pipeline.add("marks/logo.png", card);
    await pipeline.tell("created", {
      key: "marks/logo.png",
      revalidate: (await pipeline.original("marks/logo.png")).etag,
    });
    expect((await pipeline.original("marks/logo.png")).body).toEqual(card);
    expect(warnings).toEqual(['The upload is not processed, because "marked" reads it.']);
  });

  test.each(["delete", "quarantine"])("stays under onReject: %s", async (onReject) => {
    const pipeline = await pipelineWith([readerOf("marks/star.svg"), rule({ onReject })]);
    const { warnings } = await pipeline.add("marks/star.svg", STAR);
    expect(await pipeline.originalKeys()).toEqual(["marks/star.svg"]);
    expect(warnings).toEqual(['The upload is kept, because "marked" reads it.']);
  });
});

test("a plan warns of the stored files that are no images under a rule that deletes", async () => {
  const pipeline = await pipelineWith([], { history: true });
  const files = { "a.png": card, "a.pdf": "%PDF-1.4", "b.PDF": "%PDF-1.5", "c.mp4": "film", logo: STAR, notes: "hi" };
  for (const [name, body] of Object.entries(files)) await pipeline.add(`mixed/${name}`, body);
  await pipeline.add("photos/a", card);
  const { specs } = await connect({ endpoint: pipeline.endpoint });
  const warningsOf = async (more) => (await specs.plan(rule({ size: { lt: "20MB" }, ...more })))[0].warnings;

  expect(await warningsOf({ onReject: "delete" })).toEqual([
    expect.stringContaining("(2 pdf, 1 mp4, 1 svg, 1 unknown)"),
  ]);
  expect(await warningsOf({ onReject: "delete", source: "photos/" })).toEqual([]);
  expect(await warningsOf({ onReject: "quarantine" })).toEqual([]);
});

test("a metadata edit during a URL's download costs no second download", async () => {
  const answer = Promise.withResolvers();
  const asked = Promise.withResolvers();
  const { origin, requests } = await startWebServer(async (response) => {
    if (requests.length > 1) return response.writeHead(410).end();
    asked.resolve();
    response.end(await answer.promise);
  });
  const pipeline = await pipelineWith([rule({ fetchUrls: true, onReject: "delete" })], { allowPrivateUrls: true });
  await pipeline.upload("a", `${origin}/once`);
  await asked.promise;
  pipeline.clock.advance(3000);
  await pipeline.copy("a", "a", { metadata: { owner: "7" } });
  await expect.poll(async () => (await pipeline.record("a")).metadata, { timeout: 20_000 }).toEqual({ owner: "7" });
  answer.resolve(card);
  await pipeline.settle();

  expect(await pipeline.original("a")).toMatchObject({ body: card, metadata: { owner: "7" } });
  expect((await pipeline.record("a")).status).toBe("ready");
  expect(requests).toHaveLength(1);
});
