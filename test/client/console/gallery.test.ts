import { describe, expect, test } from "vitest";
import { loadHandler } from "../../../infra/local/lambda.ts";
import { hasBrowser } from "../../support/browser.ts";
import { flatCard, lookAt } from "../../support/pictures.ts";
import { eventually, keysShown, sizeOf, startSite, THUMB, useBrowser } from "./harness.ts";

const ODD = "photos/a b+c%20#?&é.png";
const KEYS = ["avatars/ada.png", "avatars/tiny.png", ODD, "photos/dog.png"];

async function stockedSite() {
  const { pipeline, site } = await startSite();
  await pipeline.putSpec(THUMB);
  await pipeline.putSpec({ id: "all", kind: "rule", size: { lte: "5MB" }, dimensions: { w: { gte: 10 } } });
  await pipeline.putSpec({ id: "avatars", kind: "rule", source: "avatars/", dimensions: { w: { gte: 100 } } });
  for (const key of KEYS)
    await pipeline.upload(key, await flatCard(undefined, key.includes("tiny") ? { width: 50 } : {}));
  await pipeline.settle();
  return { pipeline, site };
}

describe.skipIf(!hasBrowser)("the gallery", () => {
  const open = useBrowser();

  test("with nothing in it says what to do, as do the specs and rules", async () => {
    const page = await open((await startSite()).site.url);
    await page.getByRole("button", { name: "Upload your first image" }).waitFor();
    for (const [key, kind] of [
      ["2", "spec"],
      ["3", "rule"],
    ]) {
      await page.keyboard.press(key);
      await eventually(() => page.locator(".empty").innerText()).toMatch(
        new RegExp(`No ${kind}s yet.*New ${kind}`, "s"),
      );
    }
  });

  test("shows every picture, and narrows by folder, prefix and status", async () => {
    const page = await open((await stockedSite()).site.url);
    await eventually(() => keysShown(page)).toEqual(KEYS);
    for (const image of await page.locator(".grid img").all())
      await eventually(async () => (await sizeOf(image))[1]).toBe(80);

    await page.getByRole("link", { name: "avatars/", exact: true }).click();
    await eventually(() => keysShown(page)).toEqual(KEYS.slice(0, 2));
    await page.getByRole("link", { name: "Rejected", exact: true }).click();
    await eventually(() => keysShown(page)).toEqual(["avatars/tiny.png"]);
    await page.keyboard.press("/");
    await page.keyboard.type("photos/a b+");
    await page.getByRole("heading", { name: "No rejected images" }).waitFor();
    await page.getByRole("link", { name: "All", exact: true }).click();
    await eventually(() => keysShown(page)).toEqual([ODD]);
    await page.reload();
    await eventually(() => keysShown(page)).toEqual([ODD]);
  });

  test("shows a picture that has no verdict yet, and the verdict when it comes", async () => {
    const gate = Promise.withResolvers();
    const { pipeline, site } = await startSite({
      createHandler: (...made) => gate.promise.then(() => loadHandler(...made)),
    });
    await pipeline.upload("new.png", await flatCard());
    const page = await open(site.url);
    await page.locator(".grid").getByText("processing").waitFor();
    await eventually(() => sizeOf(page.locator(".grid img"))).toEqual([120, 80]);

    gate.resolve();
    await page.locator(".grid").getByText("120 × 80 · PNG").waitFor();
  });

  test("an image's page gives each rendition's size, bytes and a URL that works", async () => {
    const { pipeline, site } = await stockedSite();
    const page = await open(site.url);
    await page.getByTitle(ODD).click();
    const row = page.getByRole("region", { name: "Renditions" }).getByRole("listitem");
    const [{ bytes }] = (await pipeline.record(ODD)).renditions;

    expect(await row.innerText()).toContain(`60 × 40 · WEBP · ${bytes} bytes`);
    await eventually(() => sizeOf(row.locator("img"))).toEqual([60, 40]);
    const url = await row.locator(".address a").getAttribute("href");
    expect(url).not.toContain(site.token);
    expect(await lookAt(await (await fetch(url)).bytes())).toMatchObject({ format: "webp", width: 60 });
  });

  test("a rejected image's page says why, and which rule overrides which", async () => {
    const page = await open(`${(await stockedSite()).site.url}#image?key=avatars/tiny.png`);
    const rules = page.getByRole("region", { name: "Rules that apply" });

    expect(await page.locator(".reasons").innerText()).toContain("Width 50px does not meet the rule");
    expect(await rules.getByRole("link").allInnerTexts()).toEqual(["avatars", "all"]);
    expect(await rules.locator("dd").allInnerTexts()).toEqual([
      "width at least 100px",
      "at most 5MB",
      "width at least 10px",
    ]);
    expect(await rules.locator("s").allInnerTexts()).toEqual(["width at least 10px"]);
  });

  test("deletes many by keyboard alone, and only once that is confirmed", async () => {
    const { pipeline, site } = await stockedSite();
    const page = await open(site.url);
    await eventually(() => keysShown(page)).toEqual(KEYS);
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };

    await press("ArrowRight", "x", "ArrowRight", "ArrowRight", "x", "Delete");
    expect(await page.getByRole("dialog", { name: "Delete 2 images?" }).locator("li").allInnerTexts()).toEqual([
      KEYS[0],
      ODD,
    ]);
    await press("Enter");
    await page.getByRole("dialog").waitFor({ state: "detached" });
    expect(await pipeline.originalKeys()).toEqual(KEYS);

    await press("Delete");
    await page.getByRole("dialog").getByText("can't be undone").waitFor();
    await press("Tab", "Enter");
    await eventually(() => keysShown(page)).toEqual([KEYS[1], KEYS[3]]);
    await pipeline.settle();
    expect(await pipeline.renditionKeys()).toEqual(["thumb/photos/dog.png.webp"]);
  });

  test("steps between images, gives the focus back, and deletes one from its page", async () => {
    const { pipeline, site } = await stockedSite();
    const page = await open(site.url);
    await page.getByTitle(KEYS[0]).click();
    await page.getByRole("heading", { name: "ada.png" }).waitFor();
    await page.keyboard.press("ArrowRight");
    await page.getByRole("heading", { name: "tiny.png" }).waitFor();
    await page.keyboard.press("Escape");
    await eventually(() => page.evaluate(() => document.activeElement.title)).toBe(KEYS[1]);

    await page.keyboard.press("Enter");
    await page.getByRole("button", { name: "Delete" }).click();
    await page.getByRole("dialog").getByRole("button", { name: "Delete" }).click();
    await eventually(() => keysShown(page)).toEqual(KEYS.toSpliced(1, 1));
    expect(await pipeline.original(KEYS[1])).toBeUndefined();
  });

  test("follows the system's light or dark, until it is switched", async () => {
    const page = await open((await startSite()).site.url, { colorScheme: "dark" });
    const red = () =>
      page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.documentElement).backgroundColor)));
    expect(await red()).toBeLessThan(50);
    await page.getByRole("button", { name: "Switch between light and dark" }).click();
    await page.reload();
    expect(await red()).toBeGreaterThan(200);
  });

  test("and every other view fit a phone's width", async () => {
    const { site } = await stockedSite();
    const page = await open(site.url, { viewport: { width: 360, height: 700 } });
    const views = {
      images: ".grid img",
      "image?key=photos/dog.png": ".address",
      rules: ".terms",
      "spec?id=thumb": ".files li",
      "rule?id=all": ".preview .good",
    };
    for (const [place, lastToShow] of Object.entries(views)) {
      await page.goto(`${site.url}#${place}`);
      await page.locator(lastToShow).first().waitFor();
      expect(await page.evaluate(() => document.documentElement.scrollWidth), place).toBeLessThanOrEqual(360);
    }
  });

  test("says so when its server has stopped", async () => {
    const { site } = await startSite();
    const page = await open(site.url);
    await page.getByRole("heading", { name: "No images yet" }).waitFor();
    await site.close();
    await page.keyboard.press("r");
    expect(await page.getByRole("alert").innerText()).toContain("The console's server isn't responding");
  });
});
