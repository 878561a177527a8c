import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { expect, test } from "vitest";
import { folderWith, launch } from "../client/cli/run.ts";
import { serve } from "../client/connected.ts";
import { BLUE, flatCard } from "../support/pictures.ts";
import { pipelineWith } from "../support/stories.ts";
import { blocksOf, inProject } from "./pages.ts";

const blocks = blocksOf("docs/review.md");
const [red, blue] = [await flatCard(), await flatCard(BLUE)];
const start = () => pipelineWith([JSON.parse(blocks[0].code)]);

test("the moderation recipe decides on the bytes that it saw, and takes late and repeated events", async () => {
  const p = await start();
  await p.add("listings/fine", red);
  await p.add("listings/flagged", blue);
  await p.add("listings/swapped", red);
  await p.add("listings/swapped", blue);
  await using service = await serve(async (request, response) =>
    response.end(JSON.stringify({ flagged: (await buffer(request)).equals(blue), reason: "Too blue." })),
  );
  const Records = [...p.events(), ...p.events()].map((event) => ({ Sns: { Message: JSON.stringify(event) } }));
  const { code } = blocks.find(({ file }) => file === "moderate.mjs");
  const folder = folderWith({
    "moderate.mjs": `${code.replace('"renditor"', JSON.stringify(inProject("client/library/index.ts")))}
      await handler(${JSON.stringify({ Records })});`,
  });
  const env = { RENDITOR_ENDPOINT: p.endpoint, MODERATION_URL: service.url };
  const { status, stderr } = await launch(process.execPath, [join(folder, "moderate.mjs")], { env }).ended;
  expect(status, stderr).toBe(0);
  await p.settle();
  expect((await p.records()).map(({ id, status, errors }) => [id, status, errors[0]?.message])).toEqual([
    ["listings/fine", "ready", undefined],
    ["listings/flagged", "rejected", "Too blue."],
    ["listings/swapped", "rejected", "Too blue."],
  ]);
});

test("the message that the page shows approves an upload", async () => {
  const p = await start();
  const { etag } = await p.add("listings/7", red);
  const [, body] = /--message-body '(.*)'/.exec(blocks.at(-1).code);
  await p.tell("review", { ...JSON.parse(body), etag });
  expect((await p.record("listings/7")).status).toBe("ready");
});
