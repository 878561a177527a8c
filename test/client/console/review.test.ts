import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { PAGE_SIZE } from "../../../client/console/api.ts";
import { loadHandler } from "../../../infra/local/lambda.ts";
import { hasBrowser } from "../../support/browser.ts";
import { BLUE, flatCard } from "../../support/pictures.ts";
import { consoleDenied, eventually, holdRequests, keysShown, sizeOf, startSite, useBrowser } from "./harness.ts";

const REVIEW = { id: "review", kind: "rule", review: true };
const [card, wider] = await Promise.all([flatCard(), flatCard(BLUE, { width: 140 })]);

async function siteWithPending(keys, options = {}) {
  const { pipeline, site } = await startSite(options);
  await pipeline.putSpec(REVIEW);
  for (const key of keys) await pipeline.upload(key, card);
  await pipeline.settle();
  return { pipeline, site };
}

const onScreen = (page) => page.locator(".candidate").getAttribute("data-key");
const tallyOf = (page) => page.locator(".heading [role=status]").innerText();
const statusesOf = async (pipeline) => (await pipeline.records()).map(({ status }) => status).sort();

/** Gives the key of the image on screen, once it can be decided on. */
async function seen(page) {
  await page.locator(".candidate .primary:enabled").waitFor();
  return onScreen(page);
}

describe.skipIf(!hasBrowser)("review", () => {
  const open = useBrowser();

  test("goes on past one page by keyboard, without waiting for decisions to be applied", async () => {
    const gate = Promise.withResolvers();
    const keys = Array.from({ length: PAGE_SIZE + 3 }, (_, n) => `${n}.png`);
    const { pipeline, site } = await siteWithPending(keys, {
      createHandler: async (name, runtime) => {
        if (/review/i.test(name)) await gate.promise;
        return loadHandler(name, runtime);
      },
    });
    const page = await open(site.url);
    await page.getByRole("link", { name: "Review" }).waitFor();
    await page.keyboard.press("4");
    const met = [];
    for (const n of keys.keys()) {
      const approves = n % 8 === 0 || n >= PAGE_SIZE;
      met.push(await (approves ? seen(page) : onScreen(page)));
      await page.keyboard.press(approves ? "a" : "ArrowRight");
    }
    expect(met.toSorted()).toEqual(keys.toSorted());
    await eventually(() => tallyOf(page)).toBe("0 to go · 11 decided · 52 skipped · 11 being applied");
    await page.keyboard.press("r");
    await eventually(() => tallyOf(page)).toMatch(/^52\+? to go · 11 being applied$/);

    gate.resolve();
    await eventually(() => tallyOf(page)).toMatch(/^52\+? to go$/);
    expect((await statusesOf(pipeline)).filter((status) => status === "ready")).toHaveLength(11);
    expect(await page.getByRole("alert").count()).toBe(0);
  });

  test("shows a staged upload beside the picture it would replace, and needs a reason to reject it", async () => {
    const { pipeline, site } = await startSite();
    await pipeline.upload("p/a.png", card);
    await pipeline.settle();
    await pipeline.putSpec(REVIEW);
    await pipeline.settle();
    await pipeline.upload(".renditor/staged/p/a.png", wider);
    await pipeline.settle();
    const page = await open(`${site.url}#images?prefix=p/`);
    await page.getByRole("link", { name: "Pending", exact: true }).click();
    await eventually(() => keysShown(page)).toEqual([".renditor/staged/p/a.png"]);
    await page.getByRole("link", { name: "Start reviewing" }).click();
    await seen(page);
    expect(await sizeOf(page.getByAltText("The pending picture"))).toEqual([140, 80]);
    await eventually(() => sizeOf(page.getByAltText("The current picture"))).toEqual([120, 80]);

    await page.keyboard.type("x \n");
    expect(await page.getByRole("dialog").getByRole("button", { name: "Reject" }).isDisabled()).toBe(true);
    await page.keyboard.type("Not a <b>cat</b>\n");
    await page.getByText("That was the last one").waitFor();
    await page.goto(`${site.url}#image?key=p/a.png`);
    await page.getByRole("region", { name: "Staged upload" }).getByText("Not a <b>cat</b>").waitFor();
    expect((await pipeline.original("p/a.png")).body).toEqual(card);
  });

  test("takes no decision before the picture has loaded, or from a key that is held down", async () => {
    const { pipeline, site } = await siteWithPending(["a.png", "b.png"]);
    const page = await open(`${site.url}#rules`);
    const release = await holdRequests(page, /\/picture/);
    await page.getByRole("link", { name: "Review", exact: true }).first().click();
    await onScreen(page);
    await page.keyboard.type("ax");
    expect(await page.getByRole("dialog").count()).toBe(0);
    expect(await tallyOf(page)).toBe("2 to go");

    release();
    await seen(page);
    await page.keyboard.down("a");
    await seen(page);
    await page.keyboard.down("a");
    await eventually(() => tallyOf(page)).toBe("1 to go · 1 decided");
    expect(await statusesOf(pipeline)).toEqual(["pending", "ready"]);
  });

  test("never approves other bytes than those on screen, and shows the failure until it is dismissed", async () => {
    const { pipeline, site } = await siteWithPending(["a.png"]);
    const { etag } = await pipeline.record("a.png");
    const page = await open(`${site.url}#review`);
    await seen(page);
    await pipeline.upload("a.png", wider);
    await pipeline.settle();
    expect((await fetch(site.address("/picture", { key: "a.png", etag, size: "large" }))).status).toBe(404);

    await page.keyboard.press("a");
    const failures = page.getByRole("alert", { name: "Failed decisions" });
    await failures.getByText("with other bytes").waitFor();
    expect(await statusesOf(pipeline)).toEqual(["pending"]);
    await page.reload();
    await failures.getByRole("button", { name: "Dismiss" }).click();
    await failures.waitFor({ state: "detached" });
    await seen(page);
    expect(await sizeOf(page.getByAltText("The pending picture"))).toEqual([140, 80]);
  });

  test("reports a decision that lacked the right, and one that never reached the server", async () => {
    const { pipeline } = await siteWithPending(["a.png", "b.png"]);
    const site = await consoleDenied(pipeline, /SendMessage/);
    const page = await open(`${site.url}#review`);
    await seen(page);
    await page.keyboard.press("a");
    await page.getByText("That needs grantReview.").waitFor();
    await seen(page);
    await site.close();
    await page.keyboard.press("a");
    await eventually(() => page.getByRole("alert").innerText()).toMatch(/2 decisions.*isn't responding.*grantReview/s);
  });

  test("is turned on in the rule form", async () => {
    const { pipeline, site } = await startSite();
    await pipeline.putSpec({ id: "all", kind: "rule", size: { lte: "5MB" } });
    await pipeline.upload("a.png", card);
    await pipeline.settle();
    const page = await open(`${site.url}#rule?id=all`);
    await page.getByLabel(/^Review/).selectOption("true");
    await page.getByText("would wait for review").waitFor();
    await page.getByRole("button", { name: "Save" }).click();
    await page.getByRole("dialog").getByRole("button", { name: "Save" }).click();
    await eventually(async () => (await pipeline.entry("all")).review).toBe(true);
  });
});

test("the reviewer's picture has every frame of an animation", async () => {
  const { pipeline, site } = await siteWithPending([]);
  await pipeline.upload(
    "a.gif",
    await sharp([card, await flatCard(BLUE)], { join: { animated: true } })
      .gif()
      .toBuffer(),
  );
  await pipeline.settle();
  const { etag } = await pipeline.record("a.gif");
  const reply = await fetch(site.address("/picture", { key: "a.gif", etag, size: "large" }));
  expect(await sharp(await reply.bytes()).metadata()).toMatchObject({ format: "webp", pages: 2 });
});
