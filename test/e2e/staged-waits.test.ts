/** What happens at a key while a staged upload waits for it, and after one has moved. */
import { describe, expect, test } from "vitest";
import { connect } from "../../client/library/index.ts";
import { BLUE, flatCard } from "../support/pictures.ts";
import { pipelineWith, pipelineWithSlowQueue, rule, THUMB } from "../support/stories.ts";

const [red, blue] = [await flatCard(), await flatCard(BLUE)];
const INVALID = rule({ sise: 1 });

async function withClient(starting) {
  const pipeline = await starting;
  return { ...pipeline, renditor: await connect({ endpoint: pipeline.endpoint }) };
}

test("an upload staged with rename takes another name if its key is taken while it waits", async () => {
  const { renditor, ...pipeline } = await withClient(pipelineWith([THUMB, INVALID]));
  const receipt = await renditor.upload(red, { key: "a.png", staged: true, ifExists: "rename" });
  await pipeline.settle();
  await pipeline.add("a.png", blue);
  await pipeline.put(rule({}));

  const record = await renditor.waitFor(receipt);
  expect(record).toMatchObject({ id: expect.stringMatching(/^a-[\da-f]{8}\.png$/), status: "ready" });
  expect((await pipeline.original(record.id)).body).toEqual(red);
  expect((await pipeline.original("a.png")).body).toEqual(blue);
});

describe("an image that is deleted while a staged upload waits stays deleted", () => {
  async function deletedBy(remove) {
    const pipeline = await withClient(pipelineWith([THUMB]));
    await pipeline.add("a.png", red);
    await pipeline.put(INVALID);
    await pipeline.add(".renditor/staged/a.png", blue);
    await remove(pipeline);
    await pipeline.put(rule({}));
    expect([...(await pipeline.originalKeys()), ...(await pipeline.renditionKeys())]).toEqual([]);
    return pipeline;
  }

  test("by rm, which removes both", async () => {
    const pipeline = await deletedBy(({ renditor }) => renditor.remove("a.png", { wait: true }));
    expect(await pipeline.records()).toEqual([]);
  });

  test("by any other tool, and the staged upload goes to quarantine", async () => {
    const pipeline = await deletedBy(({ discard }) => discard("a.png"));
    expect((await pipeline.quarantined(".renditor/staged/a.png")).body).toEqual(blue);
    expect((await pipeline.record(".renditor/staged/a.png")).errors).toMatchObject([{ rule: "superseded" }]);
  });
});

describe("the bytes of a staged upload are checked when they are copied to its key later", () => {
  async function copyBack(pipeline) {
    await pipeline.put(rule({ source: "photos/", format: "jpeg" }));
    await pipeline.add("backup.png", red);
    await pipeline.copy("backup.png", "photos/a");
    await pipeline.settle();
    expect((await pipeline.record("photos/a")).status).toBe("rejected");
  }

  test.each([
    ["deleted", (pipeline) => pipeline.discard("photos/a")],
    ["replaced", (pipeline) => pipeline.add("photos/a", blue)],
  ])("at once, if it was %s", async (_, act) => {
    const pipeline = await pipelineWith([]);
    await pipeline.add(".renditor/staged/photos/a", red);
    await act(pipeline);
    await copyBack(pipeline);
  });

  test("days later, if it was deleted before it had a record there", async () => {
    const pipeline = await pipelineWithSlowQueue([]);
    const [event] = await pipeline.keepingEvents(() => pipeline.upload(".renditor/staged/photos/a", red));
    await pipeline.keepingEvents(async () => (await pipeline.handlerOf("source-created"))(event));
    expect(await pipeline.originalKeys()).toEqual(["photos/a"]);
    await pipeline.discard("photos/a");
    pipeline.clock.advance(2 * 86_400_000);
    await copyBack(pipeline);
  });
});
