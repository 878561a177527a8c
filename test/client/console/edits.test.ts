import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { connect } from "../../../client/library/index.ts";
import { hasBrowser } from "../../support/browser.ts";
import { BLUE, flatCard, GREEN, quadrantCard, RED, YELLOW } from "../../support/pictures.ts";
import { eventually, sizeOf, startSite, useBrowser } from "./harness.ts";

const KEY = "<b>é.png";
const card = await quadrantCard(undefined, { width: 400, height: 200 });
const SPECS = [
  { id: "whole", format: "png" },
  { id: "strip", processors: [{ type: "ResizeToFill", width: 10, height: 40 }], strategy: "onDemand", format: "auto" },
  { id: "unedited", edits: false, format: "png" },
  { id: "elsewhere", source: "other/" },
];

async function siteWith(edits = undefined, body = card) {
  const { pipeline, site } = await startSite();
  const renditor = await connect({ ...pipeline.aws, deployment: pipeline.deployment });
  for (const spec of SPECS) await pipeline.putSpec(spec);
  await renditor.waitFor(await renditor.upload(body, { key: KEY, edits }));
  return { pipeline, site, renditor, stored: async () => (await renditor.get(KEY)).edits };
}

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const result = (page, spec) => page.getByRole("region", { name: "Results" }).getByRole("listitem", { name: spec });
const near = (numbers) => numbers.map((number) => expect.closeTo(number, 1.7));

async function save(page) {
  await press(page, "Save");
  await page.getByText("The edited image is ready.").waitFor();
}

/** The name of the colour at the top left of a result. */
async function cornerOf(item) {
  const uri = await item.locator("img").getAttribute("src");
  const pixel = await sharp(Buffer.from(uri.split(",")[1], "base64"))
    .raw()
    .toBuffer();
  const colors = Object.entries({ RED, GREEN, BLUE, YELLOW });
  return colors.find(([, color]) => color.every((level, at) => Math.abs(level - pixel[at]) < 30))?.[0];
}

async function pixelAt(page, [x, y]) {
  const frame = await page.locator(".frame").boundingBox();
  return { x: frame.x + x * frame.width, y: frame.y + y * frame.height };
}

async function drag(page, from, to) {
  const [start, end] = [await pixelAt(page, from), await pixelAt(page, to)];
  await page.mouse.move(start.x, start.y);
  await page.mouse.down();
  await page.mouse.move(end.x, end.y, { steps: 2 });
  await page.mouse.up();
}

describe.skipIf(!hasBrowser)("an image's editor", () => {
  const open = useBrowser();

  async function openEditor(site, options = undefined) {
    const page = await open(`${site.url}#image?${new URLSearchParams({ key: KEY })}`, options);
    await press(page, "Edit");
    return page;
  }

  test("crops by mouse on the rotated picture, and shows every matching spec's result first", async () => {
    const { site, stored } = await siteWith();
    const page = await openEditor(site);
    await press(page, "Rotate right");
    await drag(page, [0.6, 0.6], [0.9, 0.8]);
    await drag(page, [0.9, 0.8], [1.02, 0.9]);
    await drag(page, [0.8, 0.7], [0.8, 1]);

    await eventually(() => result(page, "whole").innerText()).toContain("80 × 120");
    expect(await cornerOf(result(page, "whole"))).toBe("GREEN");
    expect(await result(page, "unedited").innerText()).toContain("400 × 200 · ignores edits");
    expect(await result(page, "elsewhere").count()).toBe(0);
    expect(await stored()).toBeUndefined();

    await save(page);
    expect(await stored()).toEqual({ crop: near([0.7, 0, 0.3, 0.4]), rotate: 90 });
    await eventually(() => sizeOf(page.locator(".stage img"))).toEqual([80, 120]);
    await page.getByRole("link", { name: "Back to the images" }).click();
    await eventually(() => sizeOf(page.locator(".grid img"))).toEqual([80, 120]);
  });

  test("sets a point by a tap and a region by a swipe, on a phone", async () => {
    const { site, stored } = await siteWith();
    const page = await openEditor(site, { viewport: { width: 360, height: 700 } });
    const device = await page.context().newCDPSession(page);
    async function touch(...points) {
      for (const [at, point] of points.entries()) {
        const touchPoints = [await pixelAt(page, point)];
        await device.send("Input.dispatchTouchEvent", { type: at === 0 ? "touchStart" : "touchMove", touchPoints });
      }
      await device.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
    }
    await press(page, "Focus");
    await touch([0.9, 0.2]);
    await eventually(() => cornerOf(result(page, "strip"))).toBe("GREEN");
    await touch([0.1, 0.2], [0.15, 0.5], [0.3, 0.8]);
    await eventually(() => cornerOf(result(page, "strip"))).toBe("RED");
    expect(await page.getByRole("dialog").evaluate((one) => one.scrollWidth - one.clientWidth)).toBe(0);

    await save(page);
    expect(await stored()).toEqual({ focus: near([0.1, 0.2, 0.2, 0.6]) });
  });

  test("works by keyboard, and sends only what changed", async () => {
    const { site, renditor, stored } = await siteWith({ rotate: 180 });
    const page = await openEditor(site);
    await renditor.edit(KEY, { rotate: 270 });
    const type = async (keys) => {
      for (const key of keys.split(" ")) await page.keyboard.press(key);
    };
    await type("Tab Tab Tab Tab Shift+ArrowLeft Shift+ArrowLeft Shift+ArrowUp ArrowRight");
    await page.getByRole("button", { name: "Focus", exact: true }).press("Enter");
    await type("Tab Tab Tab Enter ArrowLeft Shift+ArrowRight Shift+ArrowLeft");

    await save(page);
    expect(await stored()).toEqual({ crop: [0.01, 0.01, 0.98, 0.99], focus: [0.51, 0.505], rotate: 270 });
  });

  test("saves nothing on Cancel, and removes the edits on Reset", async () => {
    const edits = { crop: [0, 0, 0.5, 1], focus: [0.2, 0.2] };
    const { site, stored } = await siteWith(edits);
    const page = await openEditor(site);
    await press(page, "Reset");
    await press(page, "Cancel");
    expect(await stored()).toEqual(edits);

    await page.keyboard.press("e");
    await page.getByRole("dialog").getByText("200 × 200 at 0, 0").waitFor();
    await press(page, "Reset");
    await save(page);
    expect(await stored()).toBeUndefined();
  });

  test("doesn't save onto a picture that replaced the one it opened", async () => {
    const { pipeline, site, stored } = await siteWith();
    const page = await openEditor(site);
    await press(page, "Rotate left");
    await eventually(() => result(page, "whole").innerText()).toContain("200 × 400");
    await pipeline.upload(KEY, await flatCard());
    await pipeline.settle();

    for (let tries = 0; tries < 2; tries++) {
      await press(page, "Save");
      await page.getByRole("alert").getByText("was replaced after you opened the editor").waitFor();
    }
    expect(await stored()).toBeUndefined();
  });
});

test("a reviewer's picture is never cropped", async () => {
  const { site, renditor } = await siteWith({ crop: [0, 0, 0.25, 1] });
  const { etag } = await renditor.get(KEY);
  const response = await fetch(site.address("/picture", { key: KEY, etag, size: "large" }));
  expect(await sharp(await response.bytes()).metadata()).toMatchObject({ width: 400 });
});

test("a spec that can't be drawn says why, beside those that can", async () => {
  const { pipeline, site, renditor } = await siteWith();
  await pipeline.putSpec({ id: "custom", processors: [{ type: "Sparkle" }] });
  await pipeline.putSpec({ id: "marked", processors: [{ type: "Watermark", image: "absent.png" }] });
  const { etag } = await renditor.get(KEY);
  const results = await site.call("previewEdits", { key: KEY, etag, changes: {} });
  expect(Object.fromEntries(results.map(({ spec, problem }) => [spec, problem]))).toEqual({
    custom: expect.stringContaining("Sparkle"),
    marked: expect.stringContaining("absent.png"),
  });
});
