import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { hasBrowser } from "../../support/browser.ts";
import { BLUE, flatCard } from "../../support/pictures.ts";
import { startWebServer } from "../../support/web-server.ts";
import { eventually, holdRequests, keysShown, startSite, THUMB, useBrowser } from "./harness.ts";

function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), "renditor-console-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, body] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), body);
  }
  return (name) => join(folder, name);
}

/** Drags from outside the browser, as a file manager does. */
async function drop(page, { files = undefined, link = undefined }) {
  await page.locator(".empty, .grid li").first().waitFor();
  const input = await page.context().newCDPSession(page);
  const data = { files, items: link ? [{ mimeType: "text/uri-list", data: link }] : [], dragOperationsMask: 1 };
  const drag = (type) => input.send("Input.dispatchDragEvent", { type, x: 300, y: 300, data });
  await drag("dragEnter");
  await drag("dragOver");
  await page.getByText("Drop to upload").waitFor();
  await drag("drop");
  await page.getByText("Drop to upload").waitFor({ state: "detached" });
}

const verdicts = async (page) =>
  (await page.getByRole("region", { name: "Uploads" }).getByRole("listitem").allInnerTexts()).map((text) =>
    text.replace(/\s+/g, " "),
  );

describe.skipIf(!hasBrowser)("uploading", () => {
  const open = useBrowser();

  test("dropped files and folders go to the open folder, and each gets its verdict", async () => {
    const { pipeline, site } = await startSite();
    await pipeline.putSpec(THUMB);
    const pathOf = folderWith({ "notes.txt": "hello", "trip/day 1/a.png": await flatCard(), "trip/.DS_Store": "x" });
    const page = await open(`${site.url}#images?prefix=photos/`);
    await drop(page, { files: [pathOf("notes.txt"), pathOf("trip")] });

    await eventually(() => verdicts(page)).toEqual([
      expect.stringMatching(/^photos\/notes.txt rejected .*plain text/),
      "photos/trip/day 1/a.png ready 1 rendition",
    ]);
    await eventually(() => keysShown(page)).toEqual(["photos/notes.txt", "photos/trip/day 1/a.png"]);
  });

  test("a verdict is shown as it comes, without waiting for a slower one", async () => {
    const { pipeline, site } = await startSite({ allowPrivateUrls: true });
    await pipeline.putSpec({ id: "links", kind: "rule", fetchUrls: true });
    const slow = Promise.withResolvers();
    const web = await startWebServer(async (response) => response.end(await slow.promise));
    const page = await open(site.url);
    await page.getByRole("button", { name: "Upload", exact: true }).click();
    await page.getByLabel("Or from a URL").fill(`${web.origin}/slow.png`);
    await page.keyboard.press("Enter");
    await drop(page, { files: [folderWith({ "quick.png": await flatCard() })("quick.png")] });

    await eventually(() => verdicts(page)).toEqual(["slow.png processing", "quick.png ready 0 renditions"]);
    slow.resolve(await flatCard());
    await eventually(() => verdicts(page)).toEqual(["slow.png ready 0 renditions", "quick.png ready 0 renditions"]);
    expect((await pipeline.record("slow.png")).width).toBe(120);
  });

  test("an image of the same name is replaced only when that is asked for", async () => {
    const { pipeline, site } = await startSite();
    const etag = await pipeline.upload("pets/a.png", await flatCard());
    const path = folderWith({ "a.png": await flatCard(BLUE) })("a.png");
    const page = await open(site.url);
    async function choose(replace) {
      await page.getByRole("button", { name: "Upload", exact: true }).click();
      await page.getByLabel("Folder", { exact: true }).fill("/pets");
      await page.getByLabel("Replace an image").setChecked(replace);
      await page.locator("input[type=file]").setInputFiles(path);
    }

    await choose(false);
    await eventually(() => verdicts(page)).toEqual([expect.stringMatching(/^pets\/a-\w+\.png ready/)]);
    expect((await pipeline.original("pets/a.png")).etag).toBe(etag);
    await choose(true);
    await page.getByText("2 of 2 uploads done").waitFor();
    expect((await pipeline.original("pets/a.png")).etag).not.toBe(etag);
  });

  test("a problem is listed first, and Retry judges it again or sends it again", async () => {
    const { pipeline, site } = await startSite();
    const rule = { id: "wide", kind: "rule", dimensions: { w: { gte: 100 } } };
    await pipeline.putSpec(rule);
    const [good, narrow] = await Promise.all([flatCard(), flatCard(BLUE, { width: 40 })]);
    const pathOf = folderWith({ "a.png": good, "b.png": narrow, "e\u0301/c.png": good });
    const page = await open(site.url);
    await page.route(/upload\?.*c\.png/, (route) => route.abort(), { times: 1 });
    await drop(page, { files: ["a.png", "b.png", "e\u0301"].map(pathOf) });
    await eventually(() => verdicts(page)).toEqual(
      [/^b.png rejected/, /c.png not uploaded/, /^a.png ready/].map((words) => expect.stringMatching(words)),
    );

    await pipeline.putSpec({ ...rule, dimensions: { w: { gte: 10 } } });
    await page.getByRole("listitem").filter({ hasText: "not uploaded" }).getByLabel("Retry").click();
    await page.getByRole("listitem").filter({ hasText: "rejected" }).getByLabel("Retry").click();
    await eventually(() => verdicts(page)).toEqual(Array(3).fill(expect.stringContaining("ready")));
    expect(await pipeline.originalKeys()).toEqual(["a.png", "b.png", "\u00e9/c.png"]);
  });

  test("a rejected image's page follows its replacement, even once the tray is closed", async () => {
    const { pipeline, site } = await startSite();
    await pipeline.upload("a.png", Buffer.from("hello"));
    await pipeline.settle();
    const page = await open(`${site.url}#image?key=a.png`);
    await page.getByText("Why it was rejected").waitFor();
    const release = await holdRequests(page, /api\/verdicts/);
    await page.keyboard.press("u");
    await page.getByLabel("Replace an image").check();
    await page.locator("input[type=file]").setInputFiles(folderWith({ "a.png": await flatCard() })("a.png"));
    await eventually(() => verdicts(page)).toEqual(["a.png processing"]);
    await page.getByLabel("Dismiss").click();
    release();
    await page.locator(".heading").getByText("ready").waitFor();
    expect(await verdicts(page)).toEqual([]);
  });

  test("a name template renames each file", async () => {
    const { site } = await startSite();
    const page = await open(`${site.url}#images?prefix=pets/`);
    await page.getByRole("button", { name: "Upload", exact: true }).click();
    await page.getByLabel("Name template").fill("{slug}.{ext}");
    await page
      .locator("input[type=file]")
      .setInputFiles({ name: "My Café.JPG", mimeType: "", buffer: await flatCard() });
    await eventually(() => verdicts(page)).toEqual(["pets/my-cafe.png ready 0 renditions"]);
  });

  test("a dropped link is told that it needs a rule, and the console's own address is ignored", async () => {
    const { pipeline, site } = await startSite();
    const page = await open(site.url);
    await drop(page, { link: site.url });
    await drop(page, { link: "https://pictures.invalid/a.png" });

    await eventually(() => verdicts(page)).toEqual([
      expect.stringMatching(/a.png not uploaded .*Set fetchUrls in a rule/),
    ]);
    expect(await pipeline.originalKeys()).toEqual([]);
  });
});
