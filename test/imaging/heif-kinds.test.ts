/** HEIF files that libheif reads wrongly, or not at all. */
import { ListObjectsV2Command } from "@aws-sdk/client-s3";
import { expect, test } from "vitest";
import { flatCard, RED } from "../support/pictures.ts";
import { describeWithCorpus, readShared } from "../support/shared.ts";
import { pipelineWith, rule } from "../support/stories.ts";
import { near, workshop } from "./harness.ts";
import { heicSample, heicSequence, heifGrid, sample, withAlphaPlane, withSplitIpma } from "./heif.ts";

const { draw, look, unsupported } = workshop();
const renamed = (file, from, to) => Buffer.from(file.toString("latin1").replaceAll(from, to), "latin1");
const avif = await flatCard(RED, { format: "avif" });
const heic = heicSample("tile");

describeWithCorpus("video range", () => {
  test.each([
    ["alpha", (pixel) => pixel.slice(3), [0]],
    ["sequence", (pixel) => pixel.slice(0, 3), [0, 0, 0]],
  ])("leaves no grey in the corners of video-range-%s.avif", async (name, levels, expected) => {
    const { at, width, height } = await draw(readShared(`corpus/outputs/video-range-${name}.avif`), []);
    expect([at(0, 0), at(width - 1, height - 1)].map(levels)).toEqual([expected, expected]);
  });
});

test.each(["video-gray.avif", "video-gray-10-bit.avif"])(
  "%s as alpha is stretched where each item has its own ipma box",
  async (name) => {
    const { quadrants } = await look(withSplitIpma(withAlphaPlane(avif, sample(name))));
    expect(quadrants.map((color) => color[3])).toEqual(near([0, 60, 200, 255], 2));
  },
);

test("a sequence with no colr box has the colours that Chromium shows, and its own alpha", async () => {
  const { quadrants } = await look(renamed(sample("animated.avif"), "colr", "free"));
  expect([quadrants[0], quadrants[2]]).toEqual(near([234, 18, 19, 255, 20, 52, 231, 64], 4));
});

const WHOLE = [
  ["a derived image of another size", heifGrid({ size: [600, 600] })],
  ["an unknown coding", renamed(heic, "hvc1", "abc1")],
  ["an unknown coding in an AVIF", renamed(avif, "av01", "av99")],
  ["the brand mif2 first", Buffer.from(heic).fill("mif2", 8, 12)],
  ["no brand but mif2", renamed(renamed(heic, "heic", "mif2"), /mif1|miaf/g, "mif2")],
  ["coded data that the decoder fails on", Buffer.from(avif).fill(0xff, avif.indexOf("mdat") + 4)],
];

test.each(WHOLE)("a whole file with %s is of a kind that can't be read", async (_, file) => {
  expect(await unsupported(file)).toMatch(/^The (HEIC|AVIF) file is of a kind that can't be read/);
});

const dataAt = heic.indexOf("mdat") - 4;
test.each([
  ["between two boxes", heic.subarray(0, dataAt)],
  ["in data of no stated length", Buffer.from(heic.subarray(0, -200)).fill(0, dataAt, dataAt + 4)],
  ["before its first frame", Buffer.concat([heicSequence().subarray(0, -4), Buffer.of(0, 9, 0, 0)])],
])("a file that ends %s is still cut off", async (_, file) => {
  await expect(unsupported(file)).rejects.toThrow(/cut off/);
});

test("a rule that deletes rejected uploads keeps the whole ones", async () => {
  const { add, s3, deployment } = await pipelineWith([rule({ onReject: "delete" })]);
  await add("whole", WHOLE[4][1]);
  await add("cut", heic.subarray(0, -20));
  const { Contents } = await s3.send(new ListObjectsV2Command({ Bucket: deployment.uploadsBucket }));
  expect(Contents.map(({ Key }) => Key)).toEqual(["whole"]);
});
