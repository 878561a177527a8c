import sharp from "sharp";
import { expect, test } from "vitest";
import { quadrantCard } from "../support/pictures.ts";
import { describeWithCorpus, readShared } from "../support/shared.ts";
import { workshop } from "./harness.ts";

const { renderOne } = workshop();

describeWithCorpus("print.png", () => {
  test.each([false, true])(
    "states no density as PNG and 72 dpi as TIFF, with keepMetadata: %s",
    async (keepMetadata) => {
      const as = async (format) =>
        (await renderOne(readShared("corpus/outputs/print.png"), { format, keepMetadata })).body;
      expect((await as("png")).includes("pHYs")).toBe(false);
      expect((await sharp(await as("tiff")).metadata()).density).toBe(72);
    },
  );
});

test("a TIFF with keepMetadata states the density in its source's EXIF", async () => {
  const jpeg = await sharp(await quadrantCard())
    .withMetadata({ density: 300 })
    .jpeg()
    .toBuffer();
  const { body } = await renderOne(jpeg, { format: "tiff", keepMetadata: true });
  expect((await sharp(body).metadata()).density).toBe(300);
});

test("a PNG with a palette states no density", async () => {
  const { body } = await renderOne(await quadrantCard(), { options: { palette: true } });
  expect(body.includes("pHYs")).toBe(false);
});
