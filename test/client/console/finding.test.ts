import pLimit from "p-limit";
import { describe, expect, onTestFinished, test } from "vitest";
import { startConsole } from "../../../client/console/index.ts";
import { connect } from "../../../client/library/index.ts";
import { startEmulators } from "../../../infra/local/emulators.ts";
import { described } from "../../imaging/described.ts";
import { hasBrowser } from "../../support/browser.ts";
import { flatCard } from "../../support/pictures.ts";
import { consoleOn, eventually, holdRequests, keysShown, startSite, THUMB, useBrowser } from "./harness.ts";

describe.skipIf(!hasBrowser)("finding", () => {
  const open = useBrowser();

  test("a search and the folder buttons reach past 1,000 files, and a search can be stopped", async () => {
    const { site, keys } = await crowdedSite();
    const page = await open(site.url);
    await page.getByRole("link", { name: "zoo/", exact: true }).waitFor();
    const release = await holdRequests(page, /api\/images/);
    await page.getByLabel("Search", { exact: true }).fill("CAFÉ");
    await page.getByRole("button", { name: "Stop" }).click();
    release();
    await page.getByRole("link", { name: "Keep looking" }).click();
    await eventually(() => keysShown(page)).toEqual([keys.at(-1)]);

    const query = { prefix: "", contains: "n-09", limit: 60 };
    const first = await site.call("images", query);
    const second = await site.call("images", { ...query, cursor: first.cursor });
    expect([...first.images, ...second.images].map(({ id }) => id)).toEqual(keys.slice(900, 1000));
  });

  test("an image's page shows the file's details as text, and its .auto and on-demand URLs", async () => {
    const { pipeline, site } = await startSite();
    await pipeline.putSpec({ id: "described", kind: "rule", details: true });
    await pipeline.putSpec({ ...THUMB, format: "auto" });
    await pipeline.putSpec({ ...THUMB, id: "lazy", strategy: "onDemand" });
    await pipeline.upload("Boats.jpg", await described({ iptc: [[120, "<b>Boats</b>"]] }));
    await pipeline.upload("other.png", await flatCard());
    await pipeline.settle();
    const { images } = await site.call("images", { prefix: "", contains: "boat", status: "ready", limit: 60 });
    expect(images.map(({ id }) => id)).toEqual(["Boats.jpg"]);

    const withCdn = await startConsole({
      renditor: await connect({ ...pipeline.aws, deployment: pipeline.deployment }),
    });
    onTestFinished(withCdn.close);
    const page = await open(`${withCdn.url}#image?key=Boats.jpg`);
    await page.getByRole("region", { name: "Details from the file" }).getByText("<b>Boats</b>").waitFor();
    for (const name of [/thumb\/Boats\.jpg\.auto/, /lazy\/Boats\.jpg\.webp/]) {
      expect((await fetch(await page.getByRole("link", { name }).getAttribute("href"))).status).toBe(200);
    }
  });
});

/** Its objects have no records, as in a bucket that was full before Renditor. */
async function crowdedSite() {
  const emulators = await startEmulators();
  const site = await consoleOn(emulators);
  onTestFinished(async () => {
    await site.close();
    await emulators.close();
  });
  const numbered = Array.from({ length: 1001 }, (_, at) => `n-${String(at).padStart(4, "0")}`);
  const keys = [...numbered, "zoo/the café.png".normalize("NFD")];
  const Bucket = emulators.deployment.uploadsBucket;
  await pLimit(8).map(keys, (key) => fetch(`${emulators.endpoint}/${Bucket}/${key}`, { method: "PUT", body: "x" }));
  return { site, keys };
}
