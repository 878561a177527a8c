/** What previews and dialogs say will happen is what then happens. */
import { describe, expect, test } from "vitest";
import { connect } from "../../../client/library/index.ts";
import { effectInWords, mayDeleteFiles } from "../../../client/library/specs/effect-words.ts";
import { hasBrowser } from "../../support/browser.ts";
import { flatCard } from "../../support/pictures.ts";
import { BIN, folderWith, hasScript, launch } from "../cli/run.ts";
import { eventually, holdRequests, startSite, THUMB, useBrowser } from "./harness.ts";

const card = await flatCard();
const PRIVATE_DOCS = { id: "docs", kind: "rule", source: "docs/", access: "private" };
const SHRINKING = { id: "small", kind: "rule", source: "small/", process: "thumb" };
const minWidth = (id, source, gte) => ({ id, kind: "rule", source, dimensions: { w: { gte } } });

async function siteWith(records, keys) {
  const { pipeline, site } = await startSite();
  for (const record of records) await pipeline.putSpec(record);
  for (const key of keys) await pipeline.upload(key, card);
  await pipeline.settle();
  return { pipeline, site };
}

const button = (scope, name) => scope.getByRole("button", { name, exact: true });
const inDialog = (page, name) => button(page.getByRole("dialog"), name);

async function type(page, record) {
  await button(page, "JSON").click();
  await page.getByLabel("The record as JSON").fill(typeof record === "string" ? record : JSON.stringify(record));
}

describe.skipIf(!hasBrowser)("in the browser", () => {
  const open = useBrowser();

  test("a new rule is previewed under its own id, and on a picture from elsewhere if its folder is empty", async () => {
    const { site } = await siteWith([minWidth("rules:avatars", "avatars/", 10)], ["avatars/a.png"]);
    const page = await open(`${site.url}#rule`);
    const preview = page.getByRole("region", { name: "Preview" });
    await type(page, minWidth("", "avatars/", 1000));
    await preview.getByText("It is as specific as rules:avatars").waitFor();
    await type(page, minWidth("rules:avatars-big", "avatars/", 1000));
    await preview.getByText("would be rejected").waitFor();
    await type(page, minWidth("rules:a", "avatars/", 1000));
    await preview.getByText("would be accepted").waitFor();
    await page.getByText('all that it sets is overridden by "rules:avatars"').waitFor();
    await type(page, minWidth("rules:a", "users/*/", 1000));
    await preview.getByText("at users/any/a.png would be rejected").waitFor();
  });

  test("nothing is saved while its effect is unknown, and a lost reply is not blamed on someone else", async () => {
    const { pipeline, site } = await siteWith([{ ...THUMB, access: "private" }], ["a.png"]);
    const page = await open(`${site.url}#spec?id=thumb`);
    await type(page, "{ broken");
    expect(await button(page, "Form").isDisabled()).toBe(true);
    await type(page, THUMB);
    await page.route(/api\/impact/, (route) => route.abort(), { times: 1 });
    await button(page, "Save…").click();
    await page.getByText("Nothing can be changed until its effect is known").waitFor();
    expect(await inDialog(page, "Save").isDisabled()).toBe(true);

    await inDialog(page, "Try again").click();
    await page.route(/api\/save/, (route) => route.fetch().then(() => route.abort()), { times: 1 });
    await inDialog(page, "Save and make images public").click();
    await page.getByText("isn't responding").waitFor();
    await inDialog(page, "Cancel").click();
    await type(page, { ...THUMB, description: "Public" });
    await button(page, "Save…").click();
    await inDialog(page, "Save").click();
    await page.getByText("Saved thumb").waitFor();
    expect(await pipeline.entry("thumb")).toEqual({ ...THUMB, description: "Public" });
  });

  test("a backfill whose images failed says so", async () => {
    const { site } = await siteWith([], ["a.png", "b.png"]);
    const page = await open(`${site.url}#spec`);
    await type(page, { id: "marked", processors: [{ type: "Watermark", image: "absent.png" }] });
    await button(page, "Save…").click();
    await inDialog(page, "Save").click();
    await page.locator(".notice.bad").getByText("2 images could not be rendered, such as a.png").waitFor();
  });

  test("a rename asks before it publishes an image, and can't be cancelled once it has begun", async () => {
    const { pipeline, site } = await siteWith([THUMB, PRIVATE_DOCS], ["docs/id.png"]);
    const page = await open(`${site.url}#image?key=docs/id.png`);
    await button(page, "Rename").click();
    await page.getByLabel("New key").fill("doc/id.png ");
    await page.keyboard.press("Enter");
    await page.getByText('is private, and becomes public at "doc/id.png"').waitFor();
    await page.keyboard.press("Enter");
    await inDialog(page, "Rename").click();
    expect(await pipeline.originalKeys()).toEqual(["docs/id.png"]);

    const release = await holdRequests(page, /api\/moveImage/);
    await inDialog(page, "Rename and make it public").click();
    await eventually(() => inDialog(page, "Cancel").isDisabled()).toBe(true);
    release();
    await page.getByRole("heading", { name: "doc/id.png", exact: true }).waitFor();
    expect(await pipeline.originalKeys()).toEqual(["doc/id.png"]);
  });
});

test("a move's risks, and a tile's privacy, follow the specs and rules of both keys", async () => {
  const full = { id: "full", source: ["mixed/", "shown/"], access: "private" };
  const large = { id: "large", source: "shown/" };
  const keys = ["a.png", "docs/a.png", "mixed/a.png", "small/a.png"];
  const { site } = await siteWith([THUMB, full, large, PRIVATE_DOCS, SHRINKING], keys);
  const risks = async (from, to) => (await site.call("moveRisks", { from, to })).map(({ action }) => action);
  expect(await risks("a.png", "shown/a.png")).toEqual([]);
  expect(await risks("docs/a.png", "docs/b.png")).toEqual([]);
  expect(await risks("mixed/a.png", "b.png")).toEqual([]);
  expect(await risks("small/a.png", "small/b.png")).toEqual([]);
  expect(await risks("mixed/a.png", "shown/a.png")).toEqual(["make it public"]);
  expect(await risks("docs/a.png", "small/b.png")).toEqual(["make it public", "replace its original"]);

  const cards = await site.call("cards", { keys });
  expect(cards.map(({ privacy }) => privacy)).toEqual([undefined, "all", "some", undefined]);
});

test("a rename that the rules refuse is not the server's fault", async () => {
  const { site } = await siteWith([minWidth("big", "big/", 1000)], ["a.png"]);
  expect((await site.post("moveImage", { from: "a.png", to: "big/a.png", replace: false })).status).toBe(422);
});

test.skipIf(!hasScript)("mv asks before it replaces an original", async () => {
  const { pipeline } = await siteWith([THUMB, SHRINKING], ["a.png"]);
  const command = `"${process.execPath}" "${BIN}" mv a.png small/a.png --endpoint ${pipeline.endpoint}`;
  const { ended } = launch("script", ["-qec", command, "typescript"], { cwd: folderWith(), input: "\n" });
  expect(await ended).toMatchObject({ status: 1, stdout: expect.stringContaining("replace its original? [y/N]") });
  expect(await pipeline.originalKeys()).toEqual(["a.png"]);
});

test("narrowing a spec counts the on-demand URLs that break, and as public only the images that it keeps", async () => {
  const lazy = { ...THUMB, id: "lazy", strategy: "onDemand" };
  const { pipeline } = await siteWith([lazy, { ...THUMB, access: "private" }], ["a/1.png", "b/1.png", "b/2.png"]);
  const deployment = { ...pipeline.deployment, cdnUrl: pipeline.endpoint };
  const { specs } = await connect({ ...pipeline.aws, deployment });

  const [narrowed] = await specs.plan({ ...lazy, source: "a/" });
  expect(effectInWords(narrowed)).toEqual([expect.stringMatching(/^2 images lose files that are rendered on demand/)]);
  expect(mayDeleteFiles(narrowed)).toBe(true);
  expect((await specs.planRemoval("lazy"))[0].loseOnDemand).toBe(3);
  expect((await specs.plan({ ...THUMB, source: "a/" }))[0].access.madePublic).toBe(1);
});

test("widths that no image can reach get a warning", async () => {
  const { site } = await startSite();
  const warnings = (call) => site.call("warnings", { entry: { id: "a", processors: [call], widths: [400, 800] } });
  const unused = [expect.stringContaining("no file is made for 800, since the result is at most 400px wide")];
  expect(await warnings({ type: "ResizeToFill", width: 400, height: 300 })).toEqual(unused);
  expect(await warnings({ type: "ResizeToFit", width: 400, height: 400 })).toEqual(unused);
  expect(await warnings({ type: "ResizeToFit", height: 100 })).toEqual([]);
  expect(await warnings({ type: "ResizeToFit", width: { metadata: "w", default: 400 } })).toEqual([]);
});
