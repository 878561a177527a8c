import sharp from "sharp";
import { expect, test } from "vitest";
import { gifFrames } from "../../functions/imaging/gif-timing.ts";
import { describeWithCorpus, readShared } from "../support/shared.ts";
import { near, paintFrames, pixelsOf, workshop } from "./harness.ts";

const { renderOne } = workshop();
const sum = (delays) => delays.reduce((total, delay) => total + delay, 0);

describeWithCorpus("odd-delay.webp", () => {
  test("plays for as long as a GIF", async () => {
    const { body } = await renderOne(readShared("corpus/outputs/odd-delay.webp"), { format: "gif" });
    const { pages, delay } = await sharp(body).metadata();
    expect([pages, sum(delay)]).toEqual([60, 1500]);
  });
});

test.each([11, 16, 17, 21, 33, 42, 67])(
  "frames of %i ms keep their total, with none too short for browsers",
  (each) => {
    const delays = gifFrames(Array(61).fill(each)).map(({ delay }) => delay);
    expect(Math.abs(sum(delays) - 61 * each)).toBeLessThanOrEqual(5);
    expect(delays.filter((delay) => delay < 20 || delay % 10 > 0)).toEqual([]);
  },
);

test.each([
  [
    [25, 25],
    [30, 20],
  ],
  [
    [0, 10, 40],
    [100, 100, 40],
  ],
  [
    [12, 5000, 12],
    [20, 4980, 20],
  ],
])("the delays %j become %j", (delays, expected) => {
  expect(gifFrames(delays).map(({ delay }) => delay)).toEqual(expected);
});

test("at 60 frames a second some are left out, but not the last", async () => {
  const webp = await paintFrames(8, 8, 12, (_x, _y, frame) => [20 * frame, 0, 0])
    .webp({ delay: Array(12).fill(17), lossless: true })
    .toBuffer();
  const { body } = await renderOne(webp, { format: "gif" });
  expect((await sharp(body).metadata()).delay).toEqual(Array(10).fill(20));
  expect((await pixelsOf(body, 9)).at(0, 0)).toEqual(near([220, 0, 0, 255], 2));
});
