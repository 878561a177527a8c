// Makes the pictures of the console in docs/images/, from the real page on a local pipeline.
import { writeFile } from "node:fs/promises";
import sharp from "sharp";
import { startConsole } from "../client/console/index.ts";
import { connect } from "../client/library/index.ts";
import { startLocal } from "../infra/local/index.ts";
import { landscape } from "../test/client/console/landscapes.ts";
import { launchBrowser } from "../test/support/browser.ts";

const MOST_BYTES = 250_000;

const fill = (width: number, height: number) => ({ type: "ResizeToFill", width, height });

const RECORDS = [
  {
    id: "photos:card",
    description: "The picture on an article's card",
    source: "photos/",
    processors: [fill(640, 480)],
    format: "auto",
    widths: [320],
  },
  { id: "photos:banner", source: "photos/", strategy: "onDemand", processors: [fill(900, 300)] },
  { id: "photos:square", source: "photos/", strategy: "onDemand", processors: [fill(200, 200)] },
  { id: "photos:story", source: "photos/", strategy: "onDemand", processors: [fill(360, 640)] },
  { id: "rules:photos", kind: "rule", source: "photos/", dimensions: { w: { gte: 800 } }, size: { lt: "5MB" } },
];

const PHOTOS = [
  ["alps/afterglow", "dusk", "peaks"],
  ["alps/first-light", "dawn", "lake"],
  ["alps/glacier", "frost", "peaks"],
  ["alps/meadow", "noon", "hills"],
  ["alps/moonrise", "night", "forest"],
  ["desert/canyon", "ember", "peaks"],
  ["desert/dunes", "desert", "hills"],
  ["desert/oasis", "dusk", "lake"],
  ["forest/fog", "mist", "forest"],
  ["forest/ridge", "desert", "forest"],
  ["forest/snowfall", "frost", "forest"],
  ["lakes/midnight", "night", "lake"],
  ["lakes/summer", "noon", "lake"],
] as const;

async function save(name: string, screenshot: Buffer): Promise<void> {
  // A palette would band the skies. Six bits a channel don't, and they make the file much smaller.
  const { data, info } = await sharp(screenshot).removeAlpha().raw().toBuffer({ resolveWithObject: true });
  const coarse = data.map((level) => (level & 0xfc) | (level >> 6));
  const png = await sharp(coarse, { raw: info }).png({ compressionLevel: 9, adaptiveFiltering: true }).toBuffer();
  if (png.length > MOST_BYTES) throw new Error(`${name} would be ${png.length} bytes, over ${MOST_BYTES}.`);
  await writeFile(new URL(`../docs/images/${name}`, import.meta.url), png);
  console.log(`docs/images/${name}: ${png.length} bytes`);
}

const local = await startLocal();
const renditor = await connect({ ...local.aws, deployment: local.deployment });
const server = await startConsole({ renditor });
const browser = await launchBrowser();
try {
  await renditor.specs.put(RECORDS);
  for (const [seed, [name, palette, land]] of PHOTOS.entries()) {
    await renditor.upload(await landscape(palette, land, seed), { key: `photos/${name}.jpg` });
  }
  const small = sharp(await landscape("mist", "hills", 20)).resize(480);
  await renditor.upload(await small.toBuffer(), { key: "photos/forest/clearing.jpg" });
  await renditor.upload(await landscape("ember", "lake", 21), { key: "photos/lakes/sunset.jpg" });
  await local.settle();

  const page = await browser.newPage({ viewport: { width: 1200, height: 850 } });
  const visit = (place: string) => page.goto(`${server.url}#${place}`);
  async function shoot(name: string, pictures: number): Promise<void> {
    await page
      .locator("img")
      .nth(pictures - 1)
      .waitFor();
    await page.locator("img").evaluateAll((all) => Promise.all(all.map((one) => (one as HTMLImageElement).decode())));
    await save(name, await page.screenshot({ animations: "disabled" }));
  }
  await visit("images?prefix=photos/");
  await shoot("console.png", PHOTOS.length + 2);

  await renditor.edit("photos/desert/oasis.jpg", { crop: [0.12, 0.08, 0.8, 0.74], focus: [0.352, 0.374] });
  await visit("image?key=photos/desert/oasis.jpg");
  await page.getByRole("button", { name: "Edit", exact: true }).click();
  await page.locator(".results img").first().waitFor();
  await shoot("console-crop.png", 1);

  await page.emulateMedia({ colorScheme: "dark" });
  await page.goto("about:blank");
  await visit("spec?id=photos:card");
  await shoot("console-editor.png", 9);
} finally {
  await browser.close();
  await server.close();
  await local.close();
}
