import { readFile } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { hasBrowser } from "../../support/browser.ts";
import { flatCard } from "../../support/pictures.ts";
import { consoleDenied, eventually, holdRequests, keysShown, sizeOf, startSite, THUMB, useBrowser } from "./harness.ts";

const KEY = "a {b}+é.png";
/** Pictures are told apart by their widths. */
const [first, second, narrow] = await Promise.all([120, 140, 40].map((width) => flatCard(undefined, { width })));
const WIDE_ONLY = { id: "wide", kind: "rule", dimensions: { w: { gte: 100, err: "Too <b>narrow</b>" } } };

async function siteWith(bodies, { history = true, rule = undefined } = {}) {
  const { pipeline, site } = await startSite({ history });
  await pipeline.putSpec(THUMB);
  if (rule) await pipeline.putSpec(rule);
  for (const body of bodies) {
    await pipeline.upload(KEY, body);
    await pipeline.settle();
  }
  return { pipeline, site };
}

const pageOf = (site) => `${site.url}#image?${new URLSearchParams({ key: KEY })}`;
const widthShown = async (page) => (await sizeOf(page.locator(".columns .stage img")))[0];
const offered = (page) => page.locator(".heading .actions button:not(.square)").allInnerTexts();
const press = (page, name) => page.locator(".heading").getByRole("button", { name, exact: true }).click();
const inDialog = (page, name) => page.getByRole("dialog").getByRole("button", { name, exact: true });
const focused = (page) => page.evaluate(() => document.activeElement.textContent);

async function replaceWith(page, buffer) {
  await press(page, "Replace");
  await page.getByLabel("New file").setInputFiles({ name: "other.png", mimeType: "image/png", buffer });
  await inDialog(page, "Replace").click();
}

describe.skipIf(!hasBrowser)("an image's page", () => {
  const open = useBrowser();

  test("shows each version, and downloads and restores an old one", async () => {
    const { pipeline, site } = await siteWith([first, second]);
    const page = await open(pageOf(site));
    const versions = page.getByRole("region", { name: "History" }).getByRole("listitem");
    await versions.last().scrollIntoViewIfNeeded();
    await eventually(() => versions.locator("img").evaluateAll((all) => all.map((one) => one.naturalWidth))).toEqual([
      140, 120,
    ]);
    expect(await offered(page)).toEqual(["Edit", "Download", "Replace", "Rename", "Delete", "Erase"]);

    const [file] = await Promise.all([page.waitForEvent("download"), versions.last().getByLabel("Download").click()]);
    expect(file.suggestedFilename()).toBe(KEY);
    expect(file.url()).not.toContain(site.token);
    expect(await readFile(await file.path())).toEqual(first);

    await versions.getByRole("button", { name: "Restore" }).click();
    await inDialog(page, "Restore").click();
    await page.getByText("The restored version is ready.").waitFor();
    await eventually(() => widthShown(page)).toBe(120);
    expect(await versions.count()).toBe(3);
    expect((await pipeline.original(KEY)).body).toEqual(first);
  });

  test("says that a delete can be undone, and undoes it from the Deleted filter", async () => {
    const { pipeline, site } = await siteWith([first]);
    const page = await open(pageOf(site));
    await press(page, "Delete");
    await page.getByRole("dialog").getByText("This can be undone").waitFor();
    await inDialog(page, "Delete").click();
    await page.getByRole("status", { name: "Deleted" }).getByText("This can be undone").waitFor();

    await page.getByRole("link", { name: "Deleted", exact: true }).click();
    await eventually(() => sizeOf(page.locator(".grid img"))).toEqual([120, 80]);
    await page.locator(".grid a").click();
    await eventually(() => offered(page)).toEqual(["Restore", "Download", "Erase"]);
    await press(page, "Restore");
    await inDialog(page, "Restore").click();
    await page.getByRole("region", { name: "Renditions" }).waitFor();
    expect((await pipeline.original(KEY)).body).toEqual(first);
  });

  test("shows why a replacement or a restore was refused, and keeps the image", async () => {
    const { pipeline, site } = await siteWith([narrow, first], { rule: WIDE_ONLY });
    const page = await open(pageOf(site));
    const staged = page.getByRole("region", { name: "Staged upload" });
    await replaceWith(page, Buffer.alloc(0));
    await page.getByText("The new file was rejected. Nothing was replaced.").waitFor();
    await staged.getByText(/empty/).waitFor();

    await page.getByRole("button", { name: "Restore" }).click();
    await inDialog(page, "Restore").click();
    await page.getByRole("dialog").getByText("Too <b>narrow</b>").waitFor();
    await inDialog(page, "Cancel").click();
    await staged.getByText("Too <b>narrow</b>").waitFor();
    expect((await pipeline.original(KEY)).body).toEqual(first);

    await replaceWith(page, second);
    await page.getByText("The new file is ready.").waitFor();
    await eventually(() => widthShown(page)).toBe(140);
    expect(await staged.count()).toBe(0);
    expect(await pipeline.originalKeys()).toEqual([KEY]);
  });

  test("shows a replacement that waits for review, and then its approval", async () => {
    const { pipeline, site } = await siteWith([first]);
    await pipeline.putSpec({ id: "review", kind: "rule", review: true });
    await pipeline.settle();
    const page = await open(pageOf(site));
    await replaceWith(page, second);
    await page.getByText("The new file waits for review.").waitFor();
    await page.getByRole("region", { name: "Staged upload" }).getByRole("link", { name: "Review it" }).click();
    await page.getByRole("button", { name: "Approve" }).click();
    await eventually(() => widthShown(page)).toBe(140);
    await page.getByRole("region", { name: "Staged upload" }).waitFor({ state: "detached" });
  });

  test("retries a rejected image under today's rules, and says how to turn history on", async () => {
    const { pipeline, site } = await siteWith([narrow], { rule: WIDE_ONLY, history: false });
    const page = await open(pageOf(site));
    await page
      .getByRole("region", { name: "History" })
      .getByText(/History is off.*--history/)
      .waitFor();
    await pipeline.deleteSpec(WIDE_ONLY.id);
    await pipeline.settle();
    await press(page, "Retry");
    await page.getByText("The retried upload is ready.").waitFor();
    expect(await offered(page)).not.toContain("Retry");
  });

  test("says that a delete is final and leaves a quarantined copy, which Erase removes", async () => {
    const rule = { ...WIDE_ONLY, onReject: "quarantine" };
    const { pipeline, site } = await siteWith([narrow], { rule, history: false });
    const page = await open(pageOf(site));
    const warning = /can't be undone.*quarantined copy stays/s;
    await press(page, "Delete");
    await eventually(() => page.getByRole("dialog").innerText()).toMatch(warning);
    await inDialog(page, "Delete").click();
    expect(await page.getByRole("status", { name: "Deleted" }).innerText()).toMatch(warning);

    await page.getByRole("link", { name: "Open its page" }).click();
    await press(page, "Erase");
    await inDialog(page, "Erase").click();
    await page.getByText("Erased 1 quarantined copy.").waitFor();
    expect(await pipeline.quarantinedKeys()).toEqual([]);
  });

  test("counts before it erases, can't be cancelled once it has begun, and gives a receipt", async () => {
    const { pipeline, site } = await siteWith([first, second]);
    const page = await open(pageOf(site));
    await press(page, "Erase");
    await page.getByText("This removes 1 original, 1 old version, 1 rendition").waitFor();
    expect(await focused(page)).toBe("Cancel");
    await page.keyboard.press("Enter");
    expect(await pipeline.originalKeys()).toEqual([KEY]);

    await press(page, "Erase");
    await page.getByText("This removes").waitFor();
    const release = await holdRequests(page, /api\/erase/);
    await inDialog(page, "Erase").click();
    for (let times = 0; times < 3; times++) await page.keyboard.press("Escape");
    expect(await inDialog(page, "Cancel").isDisabled()).toBe(true);
    release();
    const receipt = page.getByRole("dialog", { name: "Erasure receipt" });
    expect(await receipt.innerText()).toMatch(/Erased 1 original, 1 old version.*What remains.*backups/s);
    await inDialog(page, "Done").click();
    await page.getByRole("heading", { name: "There is no image at this key" }).waitFor();
    expect(await offered(page)).toEqual([]);
  });

  test("says which grant is missing", async () => {
    const { pipeline } = await siteWith([first]);
    const page = await open(pageOf(await consoleDenied(pipeline, /[?&]version(s|ing)\b/)));
    await page.getByText("not allowed to read the history").waitFor();
    await press(page, "Erase");
    await page.getByText("not allowed to erase images. That needs grantErase.").waitFor();
    expect(await inDialog(page, "Erase").isDisabled()).toBe(true);
  });

  test("is not needed to erase deleted images", async () => {
    const { pipeline, site } = await siteWith([first]);
    await pipeline.remove(KEY);
    await pipeline.settle();
    const page = await open(`${site.url}#images?status=deleted`);
    await page.getByLabel(`Select ${KEY}`).check();
    await page.getByRole("button", { name: "Erase" }).click();
    await inDialog(page, "Erase").click();
    await page.getByText("Erased 1 old version.").waitFor();
    await eventually(() => keysShown(page)).toEqual([]);
  });
});
